kickbeam_add_tests(analysis kickbeam::analysis)
