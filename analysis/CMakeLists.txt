kickbeam_add_library(analysis PUBLIC kickbeam::verification PRIVATE TBB::tbb)
