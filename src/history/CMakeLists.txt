hedgerow_library(history PUBLIC hedgerow_graph)
