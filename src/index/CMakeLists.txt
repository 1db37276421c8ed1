hedgerow_library(index PUBLIC hedgerow_storage PRIVATE absl::flat_hash_map absl::strings PkgConfig::re2 PkgConfig::utf8proc ${stemmer})
