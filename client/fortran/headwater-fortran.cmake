# Part of the installed package. A compiled module fits one compiler only, so the user's project
# builds headwater::fortran and ::fortran_local from the source, if it links them.
function(headwater_fortran_library suffix)
  set(target headwater_fortran${suffix})
  if(TARGET ${target} OR NOT TARGET headwater::c${suffix})
    return()
  endif()
  get_target_property(headers headwater::c${suffix} INTERFACE_INCLUDE_DIRECTORIES)
  set(modules "${CMAKE_CURRENT_BINARY_DIR}/${target}")
  add_library(${target} STATIC EXCLUDE_FROM_ALL "${headers}/headwater.f90")
  add_library(headwater::fortran${suffix} ALIAS ${target})
  set_target_properties(${target} PROPERTIES Fortran_MODULE_DIRECTORY "${modules}"
                        POSITION_INDEPENDENT_CODE ON)
  target_include_directories(${target} INTERFACE "$<BUILD_INTERFACE:${modules}>")
  target_link_libraries(${target} PUBLIC headwater::c${suffix})
endfunction()

if(CMAKE_Fortran_COMPILER_LOADED)
  headwater_fortran_library("")
  headwater_fortran_library(_local)
endif()
