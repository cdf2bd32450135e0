headwater_library(headwater_monitor
  SOURCES *.cc
  LINKS headwater_core headwater_ledger headwater_mapping headwater_plots headwater_reference_cdf
        headwater_statistics spdlog::spdlog absl::btree absl::flat_hash_map absl::cleanup
        absl::time)
