headwater_library(headwater_drawing SOURCES *.cc LINKS headwater_translate absl::flat_hash_map)
