file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cc)
add_executable(kickbeam_program ${sources})
add_executable(kickbeam::program ALIAS kickbeam_program)
kickbeam_configure_target(kickbeam_program)
set_target_properties(kickbeam_program PROPERTIES OUTPUT_NAME kickbeam
                      RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_compile_definitions(kickbeam_program PRIVATE KICKBEAM_VERSION="${PROJECT_VERSION}")
target_link_libraries(kickbeam_program PRIVATE
  kickbeam::modal kickbeam::fem kickbeam::rom kickbeam::dynamics kickbeam::io
  kickbeam::verification CLI11::CLI11 fmt::fmt TBB::tbb MPI::MPI_CXX)
