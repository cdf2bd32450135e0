find_package(benchmark REQUIRED)
headwater_add_folders()
