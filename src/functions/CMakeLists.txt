hedgerow_library(functions PUBLIC hedgerow_graph
                 PRIVATE absl::strings FastFloat::fast_float PkgConfig::pcre2 PkgConfig::re2 PkgConfig::utf8proc)
