headwater_library(headwater_local SOURCES *.cc LINKS headwater_client headwater_drawing)
add_library(headwater::local ALIAS headwater_local)
