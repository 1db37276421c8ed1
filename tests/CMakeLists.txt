find_package(GTest REQUIRED)
find_package(rapidcheck REQUIRED)

hedgerow_add_subfolders(${CMAKE_CURRENT_SOURCE_DIR})
