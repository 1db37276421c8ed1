hedgerow_library(cypher PUBLIC hedgerow_functions hedgerow_graph PRIVATE FastFloat::fast_float PkgConfig::utf8proc)
