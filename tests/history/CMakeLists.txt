hedgerow_test(history hedgerow_txn)
