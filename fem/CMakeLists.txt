kickbeam_add_library(fem PUBLIC kickbeam::hybrid kickbeam::sparse PRIVATE kickbeam::deal.II)
