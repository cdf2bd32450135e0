headwater_library(headwater_registry
  SOURCES *.cc
  LINKS headwater_ledger headwater_mapping absl::flat_hash_map absl::flat_hash_set)
