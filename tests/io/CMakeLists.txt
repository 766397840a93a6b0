kickbeam_add_tests(io kickbeam::io kickbeam::modal VTK::CommonDataModel VTK::IOXML)
target_include_directories(test_io PRIVATE ${PROJECT_SOURCE_DIR}/io)
