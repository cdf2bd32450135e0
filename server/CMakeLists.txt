if(NOT HEADWATER_PROGRAMS)
  add_subdirectory(translate)
  return()
endif()

find_package(spdlog REQUIRED)
headwater_add_folders()
