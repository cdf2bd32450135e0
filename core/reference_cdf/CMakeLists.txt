if(HEADWATER_PROGRAMS)
  find_package(Boost REQUIRED)
  headwater_library(headwater_reference_cdf SOURCES *.cc LINKS headwater_core Boost::headers)
endif()
