kickbeam_add_library(general PUBLIC Eigen3::Eigen
                     PRIVATE Boost::headers kickbeam::lapack kickbeam::muparser ${CMAKE_DL_LIBS})

# Eigen picks its allocator by the instruction set. Fixing the alignment lets a program built with
# other -march flags free our vectors.
target_compile_definitions(kickbeam_general PUBLIC EIGEN_MAX_ALIGN_BYTES=64)
