find_package(PostgreSQL REQUIRED)
find_package(SQLite3 3.35 REQUIRED GLOBAL)
if(NOT TARGET SQLite3::SQLite3) # Its name in newer CMake.
  add_library(SQLite3::SQLite3 ALIAS SQLite::SQLite3)
endif()

headwater_library(headwater_ledger
  SOURCES *.cc
  LINKS headwater_mapping headwater_scheduler absl::flat_hash_map absl::synchronization absl::time)
target_link_libraries(headwater_ledger PRIVATE PostgreSQL::PostgreSQL SQLite3::SQLite3 spdlog::spdlog)
