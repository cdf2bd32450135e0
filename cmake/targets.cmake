# The settings that all of the project's targets share.

get_filename_component(HEADWATER_ROOT "${CMAKE_CURRENT_LIST_DIR}/.." ABSOLUTE)

# From CMake 3.30, Boost is found by its own package.
if(POLICY CMP0167)
  cmake_policy(SET CMP0167 NEW)
endif()

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()

# Most of a file's compile time goes to library headers, which a unity build reads once.
if(NOT DEFINED CMAKE_UNITY_BUILD)
  set(CMAKE_UNITY_BUILD ON)
  set(CMAKE_UNITY_BUILD_BATCH_SIZE 24)
endif()

include(CheckCXXSourceCompiles)

# A recent Abseil that was built with NDEBUG, as conda-forge's is, links only with code that was too.
function(headwater_suit_abseil target)
  set(CMAKE_REQUIRED_QUIET ON)
  set(CMAKE_REQUIRED_LIBRARIES absl::synchronization)
  set(CMAKE_CXX_STANDARD 20)
  check_cxx_source_compiles("#undef NDEBUG
    #include <absl/synchronization/mutex.h>
    int main() { absl::Mutex mutex; }" HEADWATER_ABSEIL_TAKES_DEBUG_CODE)
  if(NOT HEADWATER_ABSEIL_TAKES_DEBUG_CODE)
    target_compile_definitions(${target} PRIVATE NDEBUG)
  endif()
endfunction()

function(headwater_configure target)
  headwater_suit_abseil(${target})
  target_compile_features(${target} PUBLIC cxx_std_20)
  target_include_directories(${target} PUBLIC "$<BUILD_INTERFACE:${HEADWATER_ROOT}>")
  # A fused multiply-add rounds once where the definition rounds twice, so it would change values.
  target_compile_options(${target} PRIVATE -ffp-contract=off -fno-fast-math -Wall -Wextra
                         -Wno-missing-field-initializers)
  if(HEADWATER_WERROR)
    target_compile_options(${target} PRIVATE -Werror)
  endif()
  set_target_properties(${target} PROPERTIES
    CXX_EXTENSIONS OFF
    POSITION_INDEPENDENT_CODE ON
    RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/bin")
endfunction()

function(headwater_sources result)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${ARGN})
  # Highway compiles a kernel file once for each instruction set, so it cannot share a unit.
  foreach(source IN LISTS sources)
    if(source MATCHES "_kernels?\\.cc$")
      set_source_files_properties("${source}" PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
    endif()
  endforeach()
  set(${result} ${sources} PARENT_SCOPE)
endfunction()

# headwater_library(name SOURCES glob... LINKS target...)
function(headwater_library name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;LINKS")
  headwater_sources(sources ${arg_SOURCES})
  add_library(${name} STATIC ${sources})
  headwater_configure(${name})
  target_link_libraries(${name} PUBLIC ${arg_LINKS})
endfunction()

# headwater_program(name SOURCES glob... LINKS target...)
function(headwater_program name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;LINKS")
  headwater_sources(sources ${arg_SOURCES})
  add_executable(${name} ${sources})
  headwater_configure(${name})
  target_link_libraries(${name} PRIVATE ${arg_LINKS})
endfunction()

# Adds each folder below this one that has a CMakeLists.txt.
function(headwater_add_folders)
  file(GLOB lists CONFIGURE_DEPENDS "${CMAKE_CURRENT_SOURCE_DIR}/*/CMakeLists.txt")
  foreach(list IN LISTS lists)
    get_filename_component(folder "${list}" DIRECTORY)
    add_subdirectory("${folder}")
  endforeach()
endfunction()
