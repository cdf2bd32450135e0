headwater_program(client_driver SOURCES *.cc LINKS headwater::client headwater::local)
target_compile_options(client_driver PRIVATE -O0)
set_target_properties(client_driver PROPERTIES
  RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/tests/bin")
