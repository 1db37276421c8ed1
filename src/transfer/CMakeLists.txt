hedgerow_library(transfer PUBLIC hedgerow_value PRIVATE absl::flat_hash_map absl::strings FastFloat::fast_float
                 PkgConfig::utf8proc simdjson::simdjson ZLIB::ZLIB)
