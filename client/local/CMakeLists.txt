headwater_library(headwater_in_process SOURCES *.cc LINKS headwater_handles headwater_mapping)

add_library(headwater_local INTERFACE)
add_library(headwater::local ALIAS headwater_local)
target_link_libraries(headwater_local INTERFACE headwater_in_process)
if(HEADWATER_GRPC)
  target_link_libraries(headwater_local INTERFACE headwater_client)
  # The thin client refers to this weakly, which alone would not take it from its archive.
  target_link_options(headwater_local INTERFACE "LINKER:--undefined=headwater_compute_locally")
endif()
