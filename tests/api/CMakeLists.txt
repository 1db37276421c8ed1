hedgerow_test(api hedgerow_api)
