headwater_program(counts_proof SOURCES *.cc LINKS headwater_core)
set_target_properties(counts_proof PROPERTIES
                      RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/tests/bin")
add_test(NAME counts_proof COMMAND counts_proof 500000)
