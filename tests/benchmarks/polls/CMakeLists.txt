headwater_program(poll_gaps SOURCES *.cc LINKS headwater_core absl::symbolize)
