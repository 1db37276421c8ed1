hedgerow_library(graph PUBLIC hedgerow_index PRIVATE absl::strings)
