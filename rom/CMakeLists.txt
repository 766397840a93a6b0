kickbeam_add_library(rom PUBLIC kickbeam::hybrid)
