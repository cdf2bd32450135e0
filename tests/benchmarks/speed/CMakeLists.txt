headwater_program(speed_baseline
  SOURCES baseline/*.cc "${HEADWATER_ROOT}/server/service/reply_encoding.cc"
  LINKS headwater_access headwater_services absl::strings)
headwater_program(speed_measure
  SOURCES measure/*.cc
  LINKS headwater::client headwater_core headwater_services absl::random_random
        absl::random_distributions absl::synchronization)
