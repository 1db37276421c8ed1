hedgerow_test(transfer hedgerow_api hedgerow_cypher hedgerow_transfer ZLIB::ZLIB)
