find_package(PostgreSQL REQUIRED)

headwater_test(ledger_test LINKS headwater_registry headwater_access headwater_usage PostgreSQL::PostgreSQL
                                 SQLite3::SQLite3)
target_compile_definitions(ledger_test PRIVATE POSTGRES_SCRIPT="${HEADWATER_ROOT}/tests/postgres")
