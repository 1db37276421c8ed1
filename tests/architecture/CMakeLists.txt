hedgerow_test(architecture)
