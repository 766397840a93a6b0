kickbeam_add_tests(fem kickbeam::fem kickbeam::modal kickbeam::dynamics)
