hedgerow_test(plan hedgerow_api fmt::fmt)
