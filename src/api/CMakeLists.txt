hedgerow_library(api PUBLIC hedgerow_value PRIVATE hedgerow_exec hedgerow_transfer)
add_library(hedgerow::hedgerow ALIAS hedgerow_api)
target_compile_features(hedgerow_api INTERFACE cxx_std_20)
