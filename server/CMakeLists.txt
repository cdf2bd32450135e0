find_package(spdlog REQUIRED)
headwater_add_folders()
