kickbeam_add_library(io
  PUBLIC kickbeam::hybrid kickbeam::fem kickbeam::rom kickbeam::dynamics nlohmann_json::nlohmann_json
  PRIVATE kickbeam::xxhash TBB::tbb tomlplusplus::tomlplusplus VTK::CommonDataModel VTK::IOXML)
target_include_directories(kickbeam_io SYSTEM PRIVATE ${KICKBEAM_INCLUDE_matio})
kickbeam_add_plugin(matio kickbeam_io kickbeam::matio)
