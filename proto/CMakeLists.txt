file(GLOB protos CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" headwater/v1/*.proto)
set(generated "${CMAKE_CURRENT_BINARY_DIR}/generated")
file(MAKE_DIRECTORY "${generated}")
set(descriptors "${CMAKE_CURRENT_BINARY_DIR}/headwater.binpb")
set(outputs "${descriptors}")
foreach(proto IN LISTS protos)
  string(REGEX REPLACE "\\.proto$" "" stem "${generated}/${proto}")
  list(APPEND message_sources "${stem}.pb.cc")
  list(APPEND outputs "${stem}.pb.cc" "${stem}.pb.h")
  if(HEADWATER_GRPC)
    list(APPEND outputs "${stem}.grpc.pb.cc" "${stem}.grpc.pb.h")
    if(proto MATCHES "_service\\.proto$")
      list(APPEND service_sources "${stem}.grpc.pb.cc")
    endif()
  endif()
endforeach()

if(HEADWATER_GRPC)
  set(stubs "--grpc_out=${generated}" "--plugin=protoc-gen-grpc=$<TARGET_FILE:gRPC::grpc_cpp_plugin>")
endif()
add_custom_command(
  OUTPUT ${outputs}
  COMMAND protobuf::protoc -I. "--cpp_out=${generated}" ${stubs}
          "--descriptor_set_out=${descriptors}" --include_imports --include_source_info ${protos}
  WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}"
  DEPENDS ${protos}
  VERBATIM)

add_library(headwater_messages STATIC ${message_sources})
target_link_libraries(headwater_messages PUBLIC protobuf::libprotobuf)
target_include_directories(headwater_messages SYSTEM PUBLIC "$<BUILD_INTERFACE:${generated}>")

set(libraries headwater_messages)
if(HEADWATER_GRPC)
  add_library(headwater_services STATIC ${service_sources})
  target_link_libraries(headwater_services PUBLIC headwater_messages gRPC::grpc++)
  list(APPEND libraries headwater_services)
endif()

foreach(target IN LISTS libraries)
  target_compile_features(${target} PUBLIC cxx_std_20)
  # Generated code is large and on no hot path, and its files reuse each other's private names.
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O1>)
  set_target_properties(${target} PROPERTIES POSITION_INDEPENDENT_CODE ON UNITY_BUILD OFF)
endforeach()
