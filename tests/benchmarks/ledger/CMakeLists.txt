headwater_program(ledger_load SOURCES *.cc LINKS headwater_services absl::strings)
