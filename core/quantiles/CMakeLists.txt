headwater_library(headwater_quantiles SOURCES *.cc LINKS headwater_reference_cdf)
