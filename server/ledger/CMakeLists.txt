find_package(PostgreSQL REQUIRED)
find_package(SQLite3 3.35 REQUIRED)

headwater_library(headwater_ledger
  SOURCES *.cc
  LINKS headwater_mapping headwater_scheduler absl::flat_hash_map absl::synchronization absl::time)
target_link_libraries(headwater_ledger PRIVATE PostgreSQL::PostgreSQL SQLite::SQLite3 spdlog::spdlog)
