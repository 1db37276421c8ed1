hedgerow_test(base hedgerow_value PkgConfig::hwy)
