hedgerow_test(value hedgerow_value)
