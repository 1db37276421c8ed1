if(NOT HEDGEROW_FUZZ)
  return()
endif()

# hedgerow_fuzzer(<name> <targets>) defines the program fuzz_<name>.
function(hedgerow_fuzzer name)
  add_executable(fuzz_${name} ${name}.cpp)
  target_include_directories(fuzz_${name} PRIVATE ${PROJECT_SOURCE_DIR}/tests)
  target_link_libraries(fuzz_${name} PRIVATE ${ARGN})
  target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
endfunction()

hedgerow_fuzzer(cypher hedgerow_api)
hedgerow_fuzzer(csv hedgerow_api)
hedgerow_fuzzer(storage hedgerow_txn)
hedgerow_fuzzer(packstream hedgerow_server)
hedgerow_fuzzer(http hedgerow_server)

add_executable(fuzz_seeds seeds.cpp)
target_include_directories(fuzz_seeds PRIVATE ${PROJECT_SOURCE_DIR}/tests)
target_link_libraries(fuzz_seeds PRIVATE hedgerow_server)

add_custom_target(fuzzers DEPENDS fuzz_cypher fuzz_csv fuzz_storage fuzz_packstream fuzz_http fuzz_seeds)
