hedgerow_test(transfer hedgerow_transfer ZLIB::ZLIB)
