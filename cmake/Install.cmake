# What `cmake --install` installs, in the components program, library and development.

# A Python wheel, or a project that includes this one, links the static targets and installs what it chooses.
if(SKBUILD OR NOT PROJECT_IS_TOP_LEVEL)
  return()
endif()

include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

set(packaging ${PROJECT_SOURCE_DIR}/packaging)
set(generated ${PROJECT_BINARY_DIR}/packaging)
# The public structs gain fields, so each minor release has a binary interface of its own.
set(abi_version ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})

# These three define the public API. From an archive the linker would take only what something else calls.
add_library(hedgerow_shared SHARED $<TARGET_OBJECTS:hedgerow_api> $<TARGET_OBJECTS:hedgerow_value>
                                   $<TARGET_OBJECTS:hedgerow_base>)
target_link_libraries(hedgerow_shared PRIVATE hedgerow_api)
target_compile_features(hedgerow_shared INTERFACE cxx_std_20)
target_link_options(hedgerow_shared PRIVATE LINKER:--version-script=${packaging}/exports.map
                    LINKER:-Bsymbolic-functions LINKER:--gc-sections)
set_target_properties(hedgerow_shared PROPERTIES
  OUTPUT_NAME hedgerow
  EXPORT_NAME hedgerow
  VERSION ${PROJECT_VERSION}
  SOVERSION ${abi_version}
  LINKER_LANGUAGE CXX
  LINK_DEPENDS ${packaging}/exports.map
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)

install(TARGETS hedgerow_program COMPONENT program)
install(TARGETS hedgerow_shared EXPORT hedgerow
        LIBRARY COMPONENT library NAMELINK_COMPONENT development
        INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY ${PROJECT_SOURCE_DIR}/include/hedgerow TYPE INCLUDE COMPONENT development)

# The library's dependencies are all private, so the package config has none to find.
set(config_folder ${CMAKE_INSTALL_LIBDIR}/cmake/hedgerow)
install(EXPORT hedgerow NAMESPACE hedgerow:: FILE hedgerow-targets.cmake DESTINATION ${config_folder}
        COMPONENT development)
configure_package_config_file(${packaging}/hedgerow-config.cmake.in ${generated}/hedgerow-config.cmake
                              INSTALL_DESTINATION ${config_folder} NO_SET_AND_CHECK_MACRO)
write_basic_package_version_file(${generated}/hedgerow-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${generated}/hedgerow-config.cmake ${generated}/hedgerow-config-version.cmake
        DESTINATION ${config_folder} COMPONENT development)

file(RELATIVE_PATH headers_from_library ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(${packaging}/hedgerow.pc.in ${generated}/hedgerow.pc @ONLY)
install(FILES ${generated}/hedgerow.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig COMPONENT development)

include(${CMAKE_CURRENT_LIST_DIR}/DebianPackages.cmake)
