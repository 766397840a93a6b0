# Each folder holds cases, and what the release of its name made of them. They never change.
add_test(NAME released.commands COMMAND test_cli --run_test=later_releases
         WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
set_tests_properties(released.commands PROPERTIES LABELS released)
