# Between messages and core, with no gRPC: the server and headwater::local both build on it.
headwater_library(headwater_translate SOURCES *.cc LINKS headwater_core headwater_messages)
