kickbeam_add_library(models PUBLIC kickbeam::fem kickbeam::modal kickbeam::rom kickbeam::sparse)
