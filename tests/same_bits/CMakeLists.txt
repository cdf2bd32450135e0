# A project of its own: core and the digest program, with neither gRPC nor GoogleTest, so that it
# builds quickly under any compiler. `run` drives it.
cmake_minimum_required(VERSION 3.25)
project(headwater_same_bits LANGUAGES CXX)

include(../../cmake/targets.cmake)
add_subdirectory(../../core core EXCLUDE_FROM_ALL)
headwater_program(digests SOURCES digests.cc LINKS headwater_core)
