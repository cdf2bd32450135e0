if(HEADWATER_TESTS)
  find_package(GTest REQUIRED)

  # headwater_test(name LINKS target...): one GoogleTest program from this folder's sources.
  function(headwater_test name)
    cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "LINKS")
    headwater_program(${name} SOURCES *.cc LINKS ${arg_LINKS} GTest::gmock GTest::gtest_main)
    # Optimising test code costs far more time than it saves.
    target_compile_options(${name} PRIVATE -O0)
    set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/tests/bin")
    add_test(NAME ${name} COMMAND ${name})
  endfunction()

  add_subdirectory(counts_proof)
  add_subdirectory(e2e/driver)
  add_subdirectory(fuzz)
  add_subdirectory(unit)
endif()

if(HEADWATER_BENCHMARKS)
  add_subdirectory(benchmarks)
endif()
