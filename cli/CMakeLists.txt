file(GLOB sources CONFIGURE_DEPENDS *.cc)
add_executable(kickbeam_program ${sources})
add_executable(kickbeam::program ALIAS kickbeam_program)
kickbeam_configure_target(kickbeam_program)
set_target_properties(kickbeam_program PROPERTIES OUTPUT_NAME kickbeam
                      RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}
                      KICKBEAM_FINDS_PLUGINS ON BUILD_RPATH ${kickbeam_plugin_folder}
                      BUILD_RPATH_USE_ORIGIN ON)
target_compile_definitions(kickbeam_program PRIVATE KICKBEAM_VERSION="${PROJECT_VERSION}")
target_link_libraries(kickbeam_program PRIVATE
  kickbeam::modal kickbeam::fem kickbeam::rom kickbeam::dynamics kickbeam::io
  kickbeam::verification CLI11::CLI11 fmt::fmt TBB::tbb)
kickbeam_add_plugin(mpi kickbeam_program MPI::MPI_CXX)
