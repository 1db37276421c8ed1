hedgerow_library(value PUBLIC hedgerow_base PRIVATE absl::strings absl::time simdjson::simdjson)
