hedgerow_test(txn hedgerow_txn)
