kickbeam_add_library(io
  PUBLIC kickbeam::hybrid kickbeam::fem kickbeam::rom kickbeam::dynamics nlohmann_json::nlohmann_json
  PRIVATE tomlplusplus::tomlplusplus VTK::CommonDataModel VTK::IOXML)
