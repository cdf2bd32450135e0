# A user's project. It takes Headwater from an installed package, or from the git URL in SOURCE.
cmake_minimum_required(VERSION 3.25)
project(outside_project LANGUAGES CXX)

if(SOURCE)
  include(FetchContent)
  FetchContent_Declare(headwater GIT_REPOSITORY "${SOURCE}" GIT_TAG main)
  FetchContent_MakeAvailable(headwater)
else()
  find_package(headwater REQUIRED)
endif()

add_executable(first_draw first_draw.cc)
target_link_libraries(first_draw PRIVATE headwater::client)
