headwater_program(laws_benchmark SOURCES *.cc LINKS headwater_core benchmark::benchmark)
