hedgerow_library(plan PUBLIC hedgerow_cypher)
