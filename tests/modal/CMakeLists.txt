kickbeam_add_tests(modal kickbeam::modal)
