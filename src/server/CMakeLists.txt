hedgerow_library(server PUBLIC hedgerow_api
                 PRIVATE hedgerow_exec hedgerow_procedures hedgerow_transfer absl::strings Boost::headers OpenSSL::SSL PkgConfig::sodium
                         PkgConfig::toml)
set_source_files_properties(identity.cpp PROPERTIES COMPILE_DEFINITIONS HEDGEROW_VERSION="${PROJECT_VERSION}")
