# What `cpack` builds: the Debian packages hedgerow, libhedgerow<ABI version> and libhedgerow-dev.

set(debian ${packaging}/debian)

# Its paths are fixed, so a plain `cmake --install` leaves it out.
install(FILES ${debian}/hedgerow.service DESTINATION lib/systemd/system COMPONENT service EXCLUDE_FROM_ALL)
install(FILES ${debian}/hedgerow.toml DESTINATION /etc/hedgerow COMPONENT service EXCLUDE_FROM_ALL)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs/ DESTINATION share/doc/hedgerow COMPONENT service EXCLUDE_FROM_ALL)

# hedgerow_debian_package(<group> <name> <summary> <components>)
macro(hedgerow_debian_package group name summary)
  install(FILES ${debian}/copyright DESTINATION share/doc/${name} COMPONENT ${group}_copyright EXCLUDE_FROM_ALL)
  set(CPACK_DEBIAN_${group}_PACKAGE_NAME ${name})
  set(CPACK_DEBIAN_${group}_DESCRIPTION ${summary})
  foreach(component ${ARGN} ${group}_copyright)
    list(APPEND CPACK_COMPONENTS_ALL ${component})
    string(TOUPPER ${component} component)
    set(CPACK_COMPONENT_${component}_GROUP ${group})
  endforeach()
endmacro()

hedgerow_debian_package(SERVER hedgerow "This package has the hedgerow command, and runs its server under systemd."
                        program service)
hedgerow_debian_package(RUNTIME libhedgerow${abi_version} "This package has the shared library that embeds it." library)
hedgerow_debian_package(HEADERS libhedgerow-dev "This package has the C++ headers, and files for CMake and pkg-config."
                        development)

# dpkg-shlibdeps cannot see these: zone rules are data, and libcurl is loaded when a URL is first fetched.
set(unlinked_dependencies "libcurl4, tzdata")
set(CPACK_DEBIAN_SERVER_PACKAGE_DEPENDS "adduser, ${unlinked_dependencies}")
set(CPACK_DEBIAN_SERVER_PACKAGE_SECTION database)
set(CPACK_DEBIAN_SERVER_PACKAGE_CONTROL_EXTRA ${debian}/conffiles ${debian}/postinst ${debian}/prerm ${debian}/postrm)
set(CPACK_DEBIAN_RUNTIME_PACKAGE_DEPENDS ${unlinked_dependencies})
set(CPACK_DEBIAN_RUNTIME_PACKAGE_SECTION libs)
set(CPACK_DEBIAN_RUNTIME_PACKAGE_CONTROL_EXTRA ${debian}/triggers)
set(CPACK_DEBIAN_HEADERS_PACKAGE_DEPENDS "libhedgerow${abi_version} (= ${PROJECT_VERSION})")
set(CPACK_DEBIAN_HEADERS_PACKAGE_SECTION libdevel)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "Hedgerow <maintainers@hedgerow.example>")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "graph database that speaks Cypher and Bolt")
set(CPACK_PACKAGE_DIRECTORY ${PROJECT_BINARY_DIR}/deb)
set(CPACK_STRIP_FILES ON)
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE
                                                WORLD_READ WORLD_EXECUTE)
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS_POLICY ">=")
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_VERBATIM_VARIABLES ON)
include(CPack)
