hedgerow_library(base PUBLIC fmt::fmt Threads::Threads PRIVATE PkgConfig::hwy PkgConfig::xxhash TBB::tbb)

# Unoptimised, Highway's wrappers are slower than plain loops, and tests would not run the code that ships.
set_source_files_properties(simd/kernels.cpp simd/dispatch.cpp PROPERTIES COMPILE_OPTIONS -O2)

# oneTBB's templates are only half of its scheduler. The pool tells ThreadSanitizer of its forks and joins instead.
if(HEDGEROW_THREAD_SANITIZER)
  set_source_files_properties(parallel.cpp PROPERTIES COMPILE_OPTIONS -fno-sanitize=thread
                              COMPILE_DEFINITIONS HEDGEROW_THREAD_SANITIZER)
endif()
