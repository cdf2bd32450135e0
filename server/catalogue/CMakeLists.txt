headwater_library(headwater_catalogue
  SOURCES *.cc
  LINKS headwater_core headwater_statistics headwater_messages)
