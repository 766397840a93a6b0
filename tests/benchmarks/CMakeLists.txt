# Timings depend on the machine and its load, so this program is built but is not a test.
file(GLOB sources CONFIGURE_DEPENDS *.cc)
add_executable(kickbeam_benchmark ${sources})
kickbeam_configure_target(kickbeam_benchmark)
set_target_properties(kickbeam_benchmark PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_include_directories(kickbeam_benchmark PRIVATE ..)
kickbeam_find_c_library(cvode HEADERS cvode/cvode LIBRARIES sundials_cvode)
target_link_libraries(kickbeam_benchmark PRIVATE kickbeam::kickbeam kickbeam::cvode fmt::fmt hwy::hwy)
add_dependencies(kickbeam_benchmark kickbeam_program)
target_compile_definitions(kickbeam_benchmark
                           PRIVATE KICKBEAM_FOLDER="$<TARGET_FILE_DIR:kickbeam_program>")

set(python python3)
if(TARGET kickbeam_python)
  get_target_property(python kickbeam_python KICKBEAM_INTERPRETER)
  add_dependencies(kickbeam_benchmark kickbeam_python)
endif()
target_compile_definitions(kickbeam_benchmark PRIVATE KICKBEAM_PYTHON="${python}"
                           KICKBEAM_BENCHMARKS="${CMAKE_CURRENT_SOURCE_DIR}")
