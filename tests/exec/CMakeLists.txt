hedgerow_test(exec hedgerow_api hedgerow_exec)
