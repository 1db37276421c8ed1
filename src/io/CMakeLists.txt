hedgerow_library(io PUBLIC hedgerow_base PRIVATE Boost::headers OpenSSL::Crypto ${CMAKE_DL_LIBS})
target_include_directories(hedgerow_io PRIVATE ${curl_INCLUDE_DIRS})
