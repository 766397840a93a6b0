find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(Boost 1.74 REQUIRED)
find_package(fmt REQUIRED)
find_package(hwy REQUIRED)
find_package(TBB REQUIRED)
find_package(MPI REQUIRED COMPONENTS CXX)
find_package(CLI11 REQUIRED)
find_package(tomlplusplus REQUIRED)
find_package(nlohmann_json REQUIRED)
# Without COMPONENTS, VTK asks for Qt.
find_package(VTK REQUIRED COMPONENTS CommonDataModel IOXML)
find_package(deal.II 9.4 REQUIRED)

# deal_ii_setup_target() would force deal.II's own flags and build types on us.
add_library(kickbeam::deal.II INTERFACE IMPORTED)
target_include_directories(kickbeam::deal.II SYSTEM INTERFACE ${DEAL_II_INCLUDE_DIRS})
target_link_libraries(kickbeam::deal.II INTERFACE ${DEAL_II_LIBRARIES_RELEASE})
