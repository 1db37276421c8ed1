hedgerow_library(exec PUBLIC hedgerow_plan hedgerow_txn)
