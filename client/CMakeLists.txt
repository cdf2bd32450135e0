headwater_add_folders()
