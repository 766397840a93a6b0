kickbeam_add_library(fem PUBLIC kickbeam::hybrid kickbeam::sparse)
kickbeam_add_plugin(deal_ii kickbeam_fem kickbeam::deal.II)
