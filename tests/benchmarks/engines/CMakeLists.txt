find_package(GSL REQUIRED)
headwater_program(engines_benchmark SOURCES *.cc LINKS headwater_core benchmark::benchmark GSL::gsl)
