kickbeam_add_library(dynamics PUBLIC kickbeam::hybrid PRIVATE Boost::headers TBB::tbb)
