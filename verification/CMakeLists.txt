kickbeam_add_library(verification PUBLIC kickbeam::io kickbeam::modal PRIVATE TBB::tbb)
