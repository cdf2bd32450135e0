find_package(hwy REQUIRED)
find_package(OpenSSL REQUIRED)

# The path from address to value. Statistics and analysis, which may use libm, are other targets.
headwater_library(headwater_core
  SOURCES base/*.cc spec/*.cc math/*.cc engines/*.cc laws/*.cc streams/*.cc
  LINKS absl::statusor absl::strings absl::str_format absl::synchronization hwy::hwy
        OpenSSL::Crypto)
target_compile_options(headwater_core PRIVATE -fno-math-errno)
add_custom_command(TARGET headwater_core POST_BUILD
  COMMAND "${CMAKE_COMMAND}" "-DNM=${CMAKE_NM}" "-DLIBRARY=$<TARGET_FILE:headwater_core>"
          -P "${HEADWATER_ROOT}/cmake/refuse_libm.cmake"
  VERBATIM)

headwater_add_folders()
