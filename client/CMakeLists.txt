# The classes of the C++ client, whatever makes their values.
file(GLOB handles CONFIGURE_DEPENDS src/*.cc)
headwater_library(headwater_handles
  SOURCES ${handles}
  LINKS headwater_messages absl::statusor absl::strings absl::str_format absl::time absl::int128
        absl::synchronization)
target_include_directories(headwater_handles PUBLIC
  "$<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>")

if(HEADWATER_GRPC)
  headwater_library(headwater_client SOURCES src/remote/*.cc LINKS headwater_handles gRPC::grpc++)
  add_library(headwater::client ALIAS headwater_client)
endif()
if(HEADWATER_LOCAL)
  add_subdirectory(local)
  add_subdirectory(c)
endif()
if(HEADWATER_PYTHON)
  add_subdirectory(python/local)
endif()
if(HEADWATER_PROGRAMS)
  add_subdirectory(cli)
  add_subdirectory(examples)
  add_subdirectory(sample_file)
endif()
