hedgerow_library(base PUBLIC fmt::fmt Threads::Threads PRIVATE PkgConfig::hwy PkgConfig::xxhash TBB::tbb)

# Unoptimised, Highway's wrappers are slower than plain loops, and tests would not run the code that ships.
set_source_files_properties(simd/kernels.cpp simd/dispatch.cpp PROPERTIES COMPILE_OPTIONS -O2)
