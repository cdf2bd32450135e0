# A user's project in C, with no C++ compiler.
cmake_minimum_required(VERSION 3.25)
project(outside_c_project LANGUAGES C)

find_package(headwater REQUIRED COMPONENTS c)

foreach(library c c_local)
  add_executable(tour_${library} tour.c)
  target_compile_options(tour_${library} PRIVATE -std=c99 -pedantic -Wall -Wextra -Werror)
  target_link_libraries(tour_${library} PRIVATE headwater::${library})
endforeach()
