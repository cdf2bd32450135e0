headwater_library(headwater_client
  SOURCES src/*.cc
  LINKS headwater_messages gRPC::grpc++ absl::statusor absl::strings absl::str_format absl::time
        absl::int128 absl::synchronization)
target_include_directories(headwater_client PUBLIC
  "$<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>")
add_library(headwater::client ALIAS headwater_client)

if(HEADWATER_PROGRAMS)
  headwater_add_folders()
elseif(HEADWATER_LOCAL)
  add_subdirectory(local)
endif()
