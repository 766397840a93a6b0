file(GLOB sources CONFIGURE_DEPENDS *.cc)
add_executable(kickbeam_program ${sources})
add_executable(kickbeam::program ALIAS kickbeam_program)
kickbeam_configure_target(kickbeam_program)
target_link_libraries(kickbeam_program PRIVATE kickbeam::analysis CLI11::CLI11 fmt::fmt TBB::tbb)
target_compile_definitions(kickbeam_program PRIVATE KICKBEAM_VERSION="${PROJECT_VERSION}"
                           KICKBEAM_RELEASE_DATE="${kickbeam_release_date}")
# It only reads flags and prints, and its parser is slow to optimise.
target_compile_options(kickbeam_program PRIVATE -O1)
kickbeam_add_plugin(mpi kickbeam_program MPI::MPI_CXX)
target_include_directories(kickbeam_mpi PRIVATE ../analysis/include)
set_target_properties(kickbeam_program PROPERTIES OUTPUT_NAME kickbeam
                      RUNTIME_OUTPUT_DIRECTORY $<1:${PROJECT_BINARY_DIR}>)

# One run path serves the build folder and any prefix. To make room for a second, CMake would add an
# empty entry, which stands for the working directory. Libraries that lie outside the system's
# folders, as on a cluster, must be found too.
include(GNUInstallDirs)
file(RELATIVE_PATH to_plugins ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_PREFIX}/lib/kickbeam)
set_property(TARGET kickbeam_program APPEND PROPERTY INSTALL_RPATH $ORIGIN/plugins $ORIGIN/${to_plugins})
set_target_properties(kickbeam_program PROPERTIES KICKBEAM_FINDS_PLUGINS ON
                      BUILD_WITH_INSTALL_RPATH ON INSTALL_RPATH_USE_LINK_PATH ON)
