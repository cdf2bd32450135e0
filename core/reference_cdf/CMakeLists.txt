headwater_library(headwater_reference_cdf SOURCES *.cc LINKS headwater_core)
