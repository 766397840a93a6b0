kickbeam_add_library(io
  PUBLIC kickbeam::hybrid kickbeam::fem kickbeam::rom kickbeam::dynamics nlohmann_json::nlohmann_json
  PRIVATE kickbeam::matio kickbeam::xxhash TBB::tbb tomlplusplus::tomlplusplus
          VTK::CommonDataModel VTK::IOXML)
