kickbeam_add_tests(cli kickbeam::hybrid nlohmann_json::nlohmann_json)
add_dependencies(test_cli kickbeam_program)
target_compile_definitions(test_cli PRIVATE KICKBEAM_FOLDER="$<TARGET_FILE_DIR:kickbeam_program>")
