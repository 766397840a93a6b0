kickbeam_add_library(verification PUBLIC kickbeam::io kickbeam::models
                     PRIVATE Boost::headers TBB::tbb)

# The commit is alone in a file without includes, so that a new one recompiles nothing else.
find_package(Git QUIET)
set(commit_source ${CMAKE_CURRENT_BINARY_DIR}/commit.cc)
add_custom_target(kickbeam_commit
  COMMAND ${CMAKE_COMMAND} -DGIT=${GIT_EXECUTABLE} -DSOURCE=${PROJECT_SOURCE_DIR}
          -DOUTPUT=${commit_source} -P ${CMAKE_CURRENT_SOURCE_DIR}/report/record_commit.cmake
  BYPRODUCTS ${commit_source} COMMENT "Recording the commit" VERBATIM)
add_dependencies(kickbeam_verification kickbeam_commit)
set_source_files_properties(${commit_source} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

configure_file(report/versions.cc.in versions.cc @ONLY)
target_sources(kickbeam_verification PRIVATE ${commit_source}
               ${CMAKE_CURRENT_BINARY_DIR}/versions.cc)
