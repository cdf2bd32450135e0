headwater_library(headwater_discrepancy SOURCES *.cc LINKS headwater_core)
