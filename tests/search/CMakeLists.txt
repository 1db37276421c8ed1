hedgerow_test(search hedgerow_api)
