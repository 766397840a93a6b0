kickbeam_add_tests(rom kickbeam::rom kickbeam::modal kickbeam::dynamics)
