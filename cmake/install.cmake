# What `cmake --install` gives: the programs, and a package for find_package(headwater).
include(CMakePackageConfigHelpers)

set(package_folder "${CMAKE_INSTALL_LIBDIR}/cmake/headwater")

foreach(name client local messages handles in_process mapping core)
  if(NOT TARGET headwater_${name})
    continue()
  endif()
  string(REGEX REPLACE "^(handles|in_process|mapping|core)$" "internal_\\1" public_name ${name})
  set_target_properties(headwater_${name} PROPERTIES EXPORT_NAME ${public_name})
  install(TARGETS headwater_${name} EXPORT headwater
          INCLUDES DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}")
endforeach()
if(HEADWATER_LOCAL)
  set(c_libraries headwater_c_local)
  if(HEADWATER_GRPC)
    list(APPEND c_libraries headwater_c)
  endif()
  install(TARGETS ${c_libraries} EXPORT headwater-c INCLUDES DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}")
  install(EXPORT headwater-c NAMESPACE headwater:: FILE headwater-c-targets.cmake
          DESTINATION "${package_folder}")
  install(DIRECTORY "${PROJECT_BINARY_DIR}/pkgconfig" DESTINATION "${CMAKE_INSTALL_LIBDIR}")
  install(FILES client/fortran/headwater.f90 TYPE INCLUDE)
  install(FILES client/fortran/headwater-fortran.cmake DESTINATION "${package_folder}")
endif()
if(HEADWATER_PROGRAMS)
  install(TARGETS headwater headwater-server COMPONENT programs)
endif()

install(FILES NOTICE TYPE DOC)
install(DIRECTORY client/include/ "${PROJECT_BINARY_DIR}/proto/generated/" TYPE INCLUDE
        FILES_MATCHING PATTERN "*.h" PATTERN "*.grpc.pb.h" EXCLUDE)
install(DIRECTORY proto/headwater TYPE INCLUDE FILES_MATCHING PATTERN "*.proto")

install(EXPORT headwater NAMESPACE headwater:: FILE headwater-targets.cmake
        DESTINATION "${package_folder}")
configure_file(cmake/headwater-config.cmake.in headwater-config.cmake @ONLY)
write_basic_package_version_file(headwater-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES "${PROJECT_BINARY_DIR}/headwater-config.cmake"
              "${PROJECT_BINARY_DIR}/headwater-config-version.cmake" cmake/find_protobuf.cmake
        DESTINATION "${package_folder}")
