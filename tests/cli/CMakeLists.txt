kickbeam_add_tests(cli kickbeam::hybrid nlohmann_json::nlohmann_json)
add_dependencies(test_cli kickbeam_program)
target_compile_definitions(test_cli PRIVATE KICKBEAM_FOLDER="$<TARGET_FILE_DIR:kickbeam_program>")

# Open MPI has no frame pointers, so only a full stack shows that a leak is its own.
set_tests_properties(cli.maps PROPERTIES
                     ENVIRONMENT_MODIFICATION ASAN_OPTIONS=string_append::fast_unwind_on_malloc=0)
