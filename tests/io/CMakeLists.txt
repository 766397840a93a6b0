kickbeam_add_tests(io kickbeam::io kickbeam::modal VTK::CommonDataModel VTK::IOXML)
