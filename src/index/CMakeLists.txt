hedgerow_library(index PUBLIC hedgerow_storage)
