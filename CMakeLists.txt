cmake_minimum_required(VERSION 3.25)
project(hedgerow VERSION 0.1.0 LANGUAGES CXX)

option(HEDGEROW_WERROR "Treat warnings as errors" OFF)
option(HEDGEROW_TESTS "Build the tests" OFF)
option(HEDGEROW_BENCH "Build the benchmarks" OFF)
option(HEDGEROW_PYTHON "Build the Python package's extension" OFF)
option(HEDGEROW_FUZZ "Build the fuzzers, which need clang" OFF)
option(HEDGEROW_THREAD_SANITIZER "Set where the flags ask for ThreadSanitizer" OFF)

include(cmake/Toolchain.cmake)
include(cmake/Dependencies.cmake)
include(cmake/Targets.cmake)

hedgerow_add_subfolders(src)
include(cmake/Install.cmake)

if(HEDGEROW_PYTHON)
  add_subdirectory(python)
endif()

if(HEDGEROW_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()

if(HEDGEROW_BENCH AND EXISTS ${PROJECT_SOURCE_DIR}/bench/CMakeLists.txt)
  add_subdirectory(bench)
endif()
