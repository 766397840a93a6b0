kickbeam_add_library(io
  PUBLIC kickbeam::hybrid kickbeam::fem kickbeam::rom kickbeam::dynamics nlohmann_json::nlohmann_json
  PRIVATE kickbeam::minizip kickbeam::xxhash TBB::tbb tomlplusplus::tomlplusplus VTK::CommonDataModel VTK::IOXML)
target_include_directories(kickbeam_io SYSTEM PRIVATE ${KICKBEAM_INCLUDE_matio})

# It must be the HDF5 that matio uses, which in Debian is not deal.II's.
find_path(KICKBEAM_INCLUDE_hdf5 hdf5.h PATH_SUFFIXES hdf5/serial REQUIRED)
find_library(KICKBEAM_LIBRARY_hdf5 NAMES hdf5_serial hdf5 REQUIRED)
kickbeam_add_plugin(matio kickbeam_io kickbeam::matio ${KICKBEAM_LIBRARY_hdf5})
target_include_directories(kickbeam_matio SYSTEM PRIVATE ${KICKBEAM_INCLUDE_hdf5})
