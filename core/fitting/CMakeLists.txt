if(HEADWATER_PROGRAMS OR HEADWATER_PYTHON)
  find_package(nlohmann_json REQUIRED)
  find_library(LBFGS_LIBRARY lbfgs REQUIRED)
  headwater_library(headwater_fitting SOURCES *.cc LINKS headwater_reference_cdf)
  target_link_libraries(headwater_fitting
    PRIVATE headwater_statistics nlohmann_json::nlohmann_json "${LBFGS_LIBRARY}")
endif()
