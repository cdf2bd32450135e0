# The module headwater_local, in python/ of the build folder. Python_EXECUTABLE must have nanobind.
find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module
             ${SKBUILD_SABI_COMPONENT})
execute_process(COMMAND "${Python_EXECUTABLE}" -m nanobind --cmake_dir OUTPUT_VARIABLE nanobind_ROOT
                OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
find_package(nanobind CONFIG REQUIRED)

headwater_sources(sources *.cc)
nanobind_add_module(headwater_python STABLE_ABI NOMINSIZE NB_SUPPRESS_WARNINGS ${sources})
headwater_configure(headwater_python)
target_link_libraries(headwater_python PRIVATE headwater_fitting headwater_in_process headwater_quantiles)
target_compile_definitions(headwater_python PRIVATE "HEADWATER_RELEASE=\"${PROJECT_VERSION}\"")
# Another copy of Headwater in the process must not stand in for this one's functions.
target_link_options(headwater_python PRIVATE "LINKER:--exclude-libs,ALL" "LINKER:--as-needed")
set_target_properties(headwater_python PROPERTIES
  OUTPUT_NAME headwater_local
  LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/python")

install(TARGETS headwater_python LIBRARY DESTINATION . COMPONENT python EXCLUDE_FROM_ALL)
if(SKBUILD)
  install(FILES "${HEADWATER_ROOT}/NOTICE" DESTINATION "${SKBUILD_METADATA_DIR}/licenses"
          COMPONENT python)
endif()
