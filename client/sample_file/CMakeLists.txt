if(HEADWATER_PROGRAMS)
  find_package(EXPAT REQUIRED)
  find_package(Iconv REQUIRED)
  # libzip's own CMake package wants its command-line tools to be installed.
  find_package(PkgConfig REQUIRED)
  pkg_check_modules(libzip REQUIRED IMPORTED_TARGET GLOBAL libzip)
  headwater_library(headwater_sample_file SOURCES *.cc LINKS headwater_core)
  target_link_libraries(headwater_sample_file PRIVATE EXPAT::EXPAT Iconv::Iconv PkgConfig::libzip)
endif()
