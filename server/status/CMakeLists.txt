find_package(OpenSSL REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(httplib REQUIRED IMPORTED_TARGET GLOBAL cpp-httplib)
# Its CMake package also demands an HTTP server and client, which go unused.
find_library(HEADWATER_PROMETHEUS prometheus-cpp-core REQUIRED)

headwater_library(headwater_status
  SOURCES *.cc
  LINKS headwater_core headwater_messages headwater_plots headwater_reference_cdf
        headwater_access headwater_ledger headwater_monitor headwater_registry absl::time
        PkgConfig::httplib OpenSSL::SSL ${HEADWATER_PROMETHEUS})
