hedgerow_library(graph PUBLIC hedgerow_value)
