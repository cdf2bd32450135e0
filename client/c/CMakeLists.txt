add_library(headwater_c_functions OBJECT bridge.cc clients.cc draws.cc lists.cc)
headwater_configure(headwater_c_functions)
target_link_libraries(headwater_c_functions PUBLIC headwater_in_process headwater_quantiles)
target_compile_definitions(headwater_c_functions PRIVATE HEADWATER_VERSION="${PROJECT_VERSION}")

# A shared library that shows nothing but headwater.h, so that its users need no C++.
function(headwater_c_library name package about source link)
  set(target headwater_${name})
  add_library(${target} SHARED ${source})
  add_library(headwater::${name} ALIAS ${target})
  target_compile_features(${target} PRIVATE cxx_std_20)
  target_include_directories(${target} INTERFACE "$<BUILD_INTERFACE:${HEADWATER_ROOT}/client/include>")
  target_link_libraries(${target} PRIVATE headwater_c_functions ${link})
  target_link_options(${target} PRIVATE "LINKER:--as-needed"
                      "LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exported.map")
  set_target_properties(${target} PROPERTIES EXPORT_NAME ${name} SOVERSION 1 CXX_EXTENSIONS OFF
                        LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/lib")
  file(RELATIVE_PATH prefix_from_here "${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig" "${CMAKE_INSTALL_PREFIX}")
  configure_file(headwater.pc.in "${PROJECT_BINARY_DIR}/pkgconfig/${package}.pc" @ONLY)
endfunction()

headwater_c_library(c_local headwater-local "in process" without_server.cc headwater_in_process)
if(HEADWATER_GRPC)
  headwater_c_library(c headwater "served or in process" with_server.cc headwater_local)
endif()
