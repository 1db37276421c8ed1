hedgerow_library(functions PUBLIC hedgerow_value PRIVATE FastFloat::fast_float PkgConfig::re2 PkgConfig::utf8proc)
