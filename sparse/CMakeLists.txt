kickbeam_add_library(sparse PUBLIC kickbeam::hybrid PRIVATE kickbeam::deal.II kickbeam::cholmod)
target_include_directories(kickbeam_sparse SYSTEM PRIVATE ${KICKBEAM_INCLUDE_spectra})
