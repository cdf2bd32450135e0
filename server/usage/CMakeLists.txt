headwater_library(headwater_usage
  SOURCES *.cc
  LINKS headwater_ledger headwater_mapping spdlog::spdlog absl::flat_hash_map absl::random_random)
