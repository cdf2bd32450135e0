# The compiled programs of tests/same-bytes, as a user builds them on the installed package.
#
# Each program here takes an export if it is to use no server, and writes these files of 200,000
# little-endian values from the stream same/x, with i counting from 0:
#
#   fixed    gamma(shape=2.5), from the substream that "worker-1" claims
#   columns  normal with mean i / 8 and sd 1 + i mod 7, by the same reader
#   keys     poisson with mean i / 8, at the keys (i - 5, "births") in substream 3
cmake_minimum_required(VERSION 3.25)
project(languages LANGUAGES C CXX Fortran)

find_package(headwater REQUIRED)

add_executable(draws_cc draws.cc)
target_link_libraries(draws_cc PRIVATE headwater::local)
add_executable(draws_c draws.c)
target_link_libraries(draws_c PRIVATE headwater::c)
add_executable(draws_f90 draws.f90)
target_link_libraries(draws_f90 PRIVATE headwater::fortran)
