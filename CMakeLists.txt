cmake_minimum_required(VERSION 3.25)
project(headwater VERSION 0.1.0 LANGUAGES C CXX
        DESCRIPTION "Random numbers for distributed simulations, by address")

option(HEADWATER_PROGRAMS "Build the server, the command line and the examples"
       ${PROJECT_IS_TOP_LEVEL})
option(HEADWATER_LOCAL "Build headwater::local, which draws in process" ${PROJECT_IS_TOP_LEVEL})
option(HEADWATER_TESTS "Build the tests" OFF)
option(HEADWATER_BENCHMARKS "Build the benchmarks" OFF)
option(HEADWATER_WERROR "Treat compiler warnings as errors" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()

# Most of a file's compile time goes to library headers, which a unity build reads once.
if(NOT DEFINED CMAKE_UNITY_BUILD)
  set(CMAKE_UNITY_BUILD ON)
  set(CMAKE_UNITY_BUILD_BATCH_SIZE 24)
endif()

include(GNUInstallDirs)
include(cmake/targets.cmake)

find_package(absl REQUIRED)
find_package(Protobuf REQUIRED)
find_package(gRPC CONFIG REQUIRED)

add_subdirectory(proto)
if(HEADWATER_PROGRAMS OR HEADWATER_LOCAL)
  add_subdirectory(core)
  add_subdirectory(server)
endif()
add_subdirectory(client)
if(HEADWATER_TESTS OR HEADWATER_BENCHMARKS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(PROJECT_IS_TOP_LEVEL)
  include(cmake/install.cmake)
endif()
