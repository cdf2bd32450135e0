headwater_library(headwater_statistics SOURCES *.cc LINKS headwater_core hwy::hwy_contrib)
