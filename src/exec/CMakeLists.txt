hedgerow_library(exec PUBLIC hedgerow_plan hedgerow_txn PRIVATE absl::flat_hash_map)
