# Between messages and core, with no gRPC: the server and in-process drawing both build on it.
headwater_library(headwater_mapping
  SOURCES audit.cc distribution.cc draw.cc errors.cc export_file.cc json.cc names.cc seed_record.cc
  LINKS headwater_core headwater_messages)

if(HEADWATER_PROGRAMS)
  headwater_library(headwater_listing SOURCES listing.cc LINKS headwater_mapping headwater_statistics)
endif()
