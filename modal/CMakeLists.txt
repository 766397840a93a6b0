kickbeam_add_library(modal PUBLIC kickbeam::hybrid PRIVATE Boost::headers)
