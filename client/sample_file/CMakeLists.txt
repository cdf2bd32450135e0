if(HEADWATER_PROGRAMS)
  headwater_library(headwater_sample_file SOURCES *.cc LINKS headwater_core)
endif()
