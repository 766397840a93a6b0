kickbeam_add_tests(structures kickbeam::kickbeam kickbeam::verification)
target_include_directories(test_structures PRIVATE ${PROJECT_SOURCE_DIR}/verification)
