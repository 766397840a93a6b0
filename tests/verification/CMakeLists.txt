kickbeam_add_tests(verification kickbeam::verification)
target_include_directories(test_verification PRIVATE ${PROJECT_SOURCE_DIR}/verification)

# Every check as a test of its own. The baseline is also the fixture of its format, and holds the
# checks' ids in place.
kickbeam_add_gate(paper BASELINE ../formats/report-1.json)
