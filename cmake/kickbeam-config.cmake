# find_package(kickbeam) gives the library kickbeam::kickbeam, the program kickbeam::program, and the
# function that gates a case. The libraries are static, so their own dependencies must be found too,
# unless the project has no C++ with which to link them.
get_property(kickbeam_languages GLOBAL PROPERTY ENABLED_LANGUAGES)
if("CXX" IN_LIST kickbeam_languages)
  include(CMakeFindDependencyMacro)
  find_dependency(Eigen3 3.4 NO_MODULE)
  find_dependency(Boost 1.74)
  find_dependency(fmt)
  find_dependency(hwy)
  find_dependency(TBB)
  find_dependency(tomlplusplus)
  find_dependency(nlohmann_json)
  find_dependency(VTK COMPONENTS CommonDataModel IOXML)
  include(${CMAKE_CURRENT_LIST_DIR}/c_libraries.cmake)
endif()
unset(kickbeam_languages)

include(${CMAKE_CURRENT_LIST_DIR}/kickbeam-targets.cmake)
include(${CMAKE_CURRENT_LIST_DIR}/gate.cmake)
