headwater_test(laws_test LINKS headwater_core headwater_reference_cdf)

headwater_program(digests SOURCES ../../same_bits/digests.cc LINKS headwater_core)
set_target_properties(digests PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/tests/bin")
add_test(NAME pinned_digests COMMAND digests "${HEADWATER_ROOT}/tests/same_bits/pins.txt")

# The check that guards headwater_core must catch calls that are planted for it, and only those.
add_library(planted_libm STATIC ../../same_bits/planted_libm.cc)
add_test(NAME libm_is_refused
         COMMAND "${CMAKE_COMMAND}" "-DNM=${CMAKE_NM}" "-DLIBRARY=$<TARGET_FILE:planted_libm>"
                 -P "${HEADWATER_ROOT}/cmake/refuse_libm.cmake")
set_tests_properties(libm_is_refused PROPERTIES
                     PASS_REGULAR_EXPRESSION "CMake Error.*[\n ]expf lgamma log powl\n")
