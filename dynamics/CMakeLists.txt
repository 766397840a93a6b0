kickbeam_add_library(dynamics PUBLIC kickbeam::hybrid PRIVATE TBB::tbb)
