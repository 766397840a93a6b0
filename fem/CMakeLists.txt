kickbeam_add_library(fem PUBLIC kickbeam::hybrid PRIVATE kickbeam::deal.II)
