kickbeam_add_tests(dynamics kickbeam::dynamics kickbeam::fem kickbeam::modal TBB::tbb)
