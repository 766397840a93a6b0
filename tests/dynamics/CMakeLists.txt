kickbeam_add_tests(dynamics kickbeam::dynamics kickbeam::modal TBB::tbb)
