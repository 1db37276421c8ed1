hedgerow_library(io PUBLIC hedgerow_base)
