hedgerow_library(txn PUBLIC hedgerow_history)
