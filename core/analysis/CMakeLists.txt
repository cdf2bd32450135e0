headwater_library(headwater_analysis SOURCES *.cc LINKS headwater_core)
