hedgerow_test(base hedgerow_base PkgConfig::hwy)
