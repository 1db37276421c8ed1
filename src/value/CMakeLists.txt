hedgerow_library(value PUBLIC hedgerow_base)
