kickbeam_add_library(hybrid PUBLIC kickbeam::general PRIVATE hwy::hwy Boost::headers)

# Highway includes this source once for each instruction set.
set_source_files_properties(flows/exact/kernels.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
