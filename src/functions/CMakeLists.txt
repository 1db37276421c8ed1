hedgerow_library(functions PUBLIC hedgerow_index
                 PRIVATE absl::strings FastFloat::fast_float PkgConfig::pcre2 PkgConfig::re2 PkgConfig::utf8proc)
