kickbeam_add_library(sparse PUBLIC kickbeam::hybrid PRIVATE kickbeam::deal.II kickbeam::cholmod)
