hedgerow_library(transfer PUBLIC hedgerow_txn PRIVATE hedgerow_cypher absl::flat_hash_map absl::strings
                 FastFloat::fast_float PkgConfig::utf8proc simdjson::simdjson ZLIB::ZLIB)
