find_package(Boost REQUIRED)
find_package(OpenSSL REQUIRED)
# Its CMake package also demands an HTTP server and client, which go unused.
find_library(HEADWATER_PROMETHEUS prometheus-cpp-core REQUIRED)

headwater_library(headwater_status
  SOURCES *.cc pages/*.cc
  LINKS headwater_core headwater_messages headwater_plots headwater_reference_cdf
        headwater_access headwater_ledger headwater_monitor headwater_registry headwater_usage
        absl::time Boost::headers spdlog::spdlog OpenSSL::SSL ${HEADWATER_PROMETHEUS})
# Beast is slow to compile, and should not be compiled again for each change to a page.
set_source_files_properties(http_server.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
