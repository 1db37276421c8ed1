find_package(benchmark REQUIRED)
find_package(OpenMP REQUIRED)

add_executable(bench_generate generate.cpp)
target_link_libraries(bench_generate PRIVATE fmt::fmt)

# The loops stand for the best that this machine can do, so they alone are built for it.
add_executable(bench_floor floor.cpp floor_graph.cpp)
target_compile_options(bench_floor PRIVATE -O3 -march=native)
target_link_libraries(bench_floor PRIVATE fmt::fmt OpenMP::OpenMP_CXX)

add_executable(bench_hedgerow hedgerow.cpp)
target_link_libraries(bench_hedgerow PRIVATE hedgerow::hedgerow fmt::fmt)

add_executable(bench_kernels kernels.cpp)
target_link_libraries(bench_kernels PRIVATE hedgerow_base benchmark::benchmark)

add_executable(bench_writes writes.cpp)
target_link_libraries(bench_writes PRIVATE hedgerow::hedgerow fmt::fmt)

add_executable(bench_history history.cpp)
target_link_libraries(bench_history PRIVATE hedgerow::hedgerow fmt::fmt)
