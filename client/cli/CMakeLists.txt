find_package(CLI11 REQUIRED)
find_package(nlohmann_json REQUIRED)

headwater_program(headwater
  SOURCES *.cc
  LINKS headwater_local headwater_listing headwater_quantiles CLI11::CLI11
        nlohmann_json::nlohmann_json headwater_statistics headwater_analysis headwater_reference_cdf
        headwater_plots headwater_sample_file headwater_discrepancy headwater_fitting)
target_compile_definitions(headwater PRIVATE HEADWATER_VERSION="${PROJECT_VERSION}")
# Nothing here is hot but the library calls that format numbers.
target_compile_options(headwater PRIVATE $<$<CONFIG:Release>:-O1>)
