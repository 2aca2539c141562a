cmake_minimum_required(VERSION 3.22)
project(network CXX)

if(EAGL_GIT_URL)
  include(FetchContent)
  FetchContent_Declare(eagl GIT_REPOSITORY ${EAGL_GIT_URL} GIT_TAG ${EAGL_GIT_TAG})
  FetchContent_MakeAvailable(eagl)
else()
  find_package(eagl 1.0 REQUIRED)
endif()

add_executable(network network.cpp)
target_link_libraries(network PRIVATE eagl::eagl)
