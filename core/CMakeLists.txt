# It builds alone too, with no gRPC or protobuf: cmake -S core -B build/core
if(CMAKE_SOURCE_DIR STREQUAL CMAKE_CURRENT_SOURCE_DIR)
  cmake_minimum_required(VERSION 3.25)
  project(headwater_core LANGUAGES CXX)
  include(../cmake/targets.cmake NO_POLICY_SCOPE)
endif()

find_package(absl REQUIRED)
find_package(Boost REQUIRED)
find_package(hwy REQUIRED)
find_package(OpenSSL REQUIRED)

# The path from address to value. Statistics and analysis, which may use libm, are other targets.
headwater_library(headwater_core
  SOURCES base/*.cc spec/*.cc math/*.cc engines/*.cc laws/*.cc streams/*.cc drawing/*.cc
  LINKS absl::cleanup absl::flat_hash_map absl::statusor absl::strings absl::str_format absl::synchronization
        "$<BUILD_INTERFACE:Boost::headers>" hwy::hwy OpenSSL::Crypto)
target_compile_options(headwater_core PRIVATE -fno-math-errno)
add_custom_command(TARGET headwater_core POST_BUILD
  COMMAND "${CMAKE_COMMAND}" "-DNM=${CMAKE_NM}" "-DLIBRARY=$<TARGET_FILE:headwater_core>"
          -P "${HEADWATER_ROOT}/cmake/refuse_libm.cmake"
  VERBATIM)

headwater_add_folders()
