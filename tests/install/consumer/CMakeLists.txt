cmake_minimum_required(VERSION 3.16)
project(consumer LANGUAGES CXX)

if(HEDGEROW_CHECKOUT)
  add_subdirectory(${HEDGEROW_CHECKOUT} hedgerow)
else()
  find_package(hedgerow 0.1 REQUIRED)
endif()

add_executable(consumer consumer.cpp)
target_link_libraries(consumer PRIVATE hedgerow::hedgerow)
