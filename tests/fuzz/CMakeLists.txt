headwater_library(fuzz_targets
  SOURCES targets.cc rows_target.cc mutate.cc
  LINKS headwater_client headwater_mapping headwater_registry headwater_sample_file)
target_compile_options(fuzz_targets PRIVATE -O0)
target_compile_definitions(fuzz_targets PRIVATE
  STORED_EXPORT="${HEADWATER_ROOT}/tests/e2e/format-1/export.json")

# Only tests/sanitize/run, which builds with Clang, asks for this.
headwater_program(fuzzer SOURCES fuzzer.cc LINKS fuzz_targets)
target_link_options(fuzzer PRIVATE -fsanitize=fuzzer)
set_target_properties(fuzzer PROPERTIES EXCLUDE_FROM_ALL ON)
