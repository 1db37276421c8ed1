hedgerow_test(index hedgerow_index)
