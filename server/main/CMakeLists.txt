find_package(CLI11 REQUIRED)

headwater_program(headwater-server
  SOURCES *.cc ../rpc/*.cc ../service/*.cc ../standard/*.cc
  LINKS headwater_access headwater_listing headwater_mapping headwater_ledger headwater_monitor
        headwater_registry headwater_scheduler headwater_standard_messages headwater_status
        headwater_usage gRPC::grpc++ spdlog::spdlog CLI11::CLI11 OpenSSL::Crypto
        $<TARGET_NAME_IF_EXISTS:absl::log_initialize> $<TARGET_NAME_IF_EXISTS:absl::log_sink_registry>)
target_compile_definitions(headwater-server PRIVATE HEADWATER_VERSION="${PROJECT_VERSION}")
# The hot loops are in core and in the monitor.
target_compile_options(headwater-server PRIVATE $<$<CONFIG:Release>:-O1>)
