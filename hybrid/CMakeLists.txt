kickbeam_add_library(hybrid PUBLIC Eigen3::Eigen PRIVATE hwy::hwy Boost::headers)

# Eigen picks its allocator by the instruction set. Fixing the alignment lets a program built with
# other -march flags free our vectors.
target_compile_definitions(kickbeam_hybrid PUBLIC EIGEN_MAX_ALIGN_BYTES=64)

# Highway includes this source once for each instruction set.
set_source_files_properties(exact/kernels.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
