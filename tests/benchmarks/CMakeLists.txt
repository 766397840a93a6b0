# Timings depend on the machine and its load, so this program is built but is not a test.
file(GLOB sources CONFIGURE_DEPENDS *.cc)
add_executable(kickbeam_benchmark ${sources})
kickbeam_configure_target(kickbeam_benchmark)
set_target_properties(kickbeam_benchmark PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_link_libraries(kickbeam_benchmark PRIVATE kickbeam::io kickbeam::modal Boost::headers hwy::hwy fmt::fmt)
