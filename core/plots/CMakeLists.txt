headwater_library(headwater_plots SOURCES *.cc LINKS headwater_core)
