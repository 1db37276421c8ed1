hedgerow_library(cli PUBLIC hedgerow_api PRIVATE hedgerow_cypher hedgerow_procedures hedgerow_server hedgerow_transfer
                 absl::strings PkgConfig::edit PkgConfig::utf8proc)
set_source_files_properties(command_line.cpp PROPERTIES COMPILE_DEFINITIONS HEDGEROW_VERSION="${PROJECT_VERSION}")

add_executable(hedgerow_program main.cpp)
set_target_properties(hedgerow_program PROPERTIES OUTPUT_NAME hedgerow)
target_link_libraries(hedgerow_program PRIVATE hedgerow_cli)
