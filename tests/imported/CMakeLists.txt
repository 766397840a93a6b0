kickbeam_add_tests(imported kickbeam::kickbeam kickbeam::verification VTK::CommonDataModel VTK::IOXML)
add_dependencies(test_imported kickbeam_program)
target_compile_definitions(test_imported
                           PRIVATE KICKBEAM_FOLDER="$<TARGET_FILE_DIR:kickbeam_program>")
