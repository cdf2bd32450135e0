headwater_program(monitor_benchmark SOURCES *.cc LINKS headwater_monitor benchmark::benchmark_main)
