find_package(Threads REQUIRED)

headwater_library(headwater_scheduler SOURCES *.cc LINKS headwater_core Threads::Threads)
