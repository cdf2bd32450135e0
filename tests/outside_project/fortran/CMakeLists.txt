# A user's project in Fortran, with no C or C++ compiler.
cmake_minimum_required(VERSION 3.25)
project(outside_fortran_project LANGUAGES Fortran)

add_compile_options(-std=f2018 -Wall -Wextra -Werror -fcheck=all)
find_package(headwater REQUIRED COMPONENTS c)

add_executable(european_call ../../../client/examples/european_call.f90)
target_link_libraries(european_call PRIVATE headwater::fortran)

add_executable(tour tour.f90)
target_link_libraries(tour PRIVATE headwater::fortran_local)
