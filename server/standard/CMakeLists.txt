# The messages of gRPC's standard services, which its packages do not install.
set(generated "${CMAKE_CURRENT_BINARY_DIR}/generated")
file(MAKE_DIRECTORY "${generated}")
file(GLOB protos CONFIGURE_DEPENDS RELATIVE "${HEADWATER_ROOT}" *.proto)
foreach(proto IN LISTS protos)
  string(REGEX REPLACE "\\.proto$" ".pb" stem "${generated}/${proto}")
  list(APPEND sources "${stem}.cc" "${stem}.h")
  list(APPEND inputs "${HEADWATER_ROOT}/${proto}")
endforeach()
add_custom_command(
  OUTPUT ${sources}
  COMMAND protobuf::protoc -I. "--cpp_out=${generated}" ${protos}
  WORKING_DIRECTORY "${HEADWATER_ROOT}"
  DEPENDS ${inputs}
  VERBATIM)

# An object library, since reflection finds some of these only by name.
add_library(headwater_standard_messages OBJECT ${sources})
target_link_libraries(headwater_standard_messages PUBLIC protobuf::libprotobuf)
target_include_directories(headwater_standard_messages SYSTEM PUBLIC "${generated}")
target_compile_features(headwater_standard_messages PUBLIC cxx_std_20)
target_compile_options(headwater_standard_messages PRIVATE -O0)
set_target_properties(headwater_standard_messages PROPERTIES POSITION_INDEPENDENT_CODE ON UNITY_BUILD OFF)
# For tools that read the headers and compile nothing.
add_custom_target(headwater_standard_sources DEPENDS ${sources})
add_dependencies(headwater_standard_messages headwater_standard_sources)
