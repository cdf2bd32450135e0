if(NOT HEADWATER_PROGRAMS)
  add_subdirectory(translate)
  add_subdirectory(drawing)
  return()
endif()

find_package(spdlog REQUIRED)
headwater_add_folders()
