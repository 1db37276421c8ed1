hedgerow_test(s3 hedgerow_io)
