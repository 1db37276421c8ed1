hedgerow_test(tck hedgerow_api absl::strings)
