find_package(CLI11 REQUIRED)
find_package(nlohmann_json REQUIRED)

headwater_program(headwater
  SOURCES *.cc
  LINKS headwater_local headwater_catalogue headwater_services CLI11::CLI11 nlohmann_json::nlohmann_json
        $<TARGET_NAME_IF_EXISTS:headwater_statistics> $<TARGET_NAME_IF_EXISTS:headwater_analysis>
        $<TARGET_NAME_IF_EXISTS:headwater_reference_cdf> $<TARGET_NAME_IF_EXISTS:headwater_plots>
        $<TARGET_NAME_IF_EXISTS:headwater_sample_file> $<TARGET_NAME_IF_EXISTS:headwater_discrepancy>)
target_compile_definitions(headwater PRIVATE HEADWATER_VERSION="${PROJECT_VERSION}")
# Nothing here is hot but the library calls that format numbers.
target_compile_options(headwater PRIVATE -O1)
