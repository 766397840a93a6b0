cmake_minimum_required(VERSION 3.25)
project(kickbeam VERSION 1.3.0 LANGUAGES C CXX
        DESCRIPTION "Solver and verification suite for structures with stops, friction and forcing")
set(kickbeam_release_date 2026-12-25)

option(KICKBEAM_BUILD_TESTS "Build the tests and benchmarks" ${PROJECT_IS_TOP_LEVEL})
option(KICKBEAM_PYTHON "Build the Python module, if Python and pybind11 are there" ${PROJECT_IS_TOP_LEVEL})
option(KICKBEAM_WERROR "Treat compiler warnings as errors" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

# Within another project, which has no use for our presets, be quick to build and quick to run.
if(NOT PROJECT_IS_TOP_LEVEL)
  if(NOT DEFINED CMAKE_UNITY_BUILD)
    set(CMAKE_UNITY_BUILD ON)
    set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)
  endif()
  add_compile_options("$<$<CONFIG:>:-O2;-DNDEBUG>")
endif()

include(cmake/dependencies.cmake)
include(cmake/targets.cmake)
include(cmake/gate.cmake)

foreach(folder general hybrid sparse modal fem rom dynamics io models verification analysis cli)
  add_subdirectory(${folder})
endforeach()

# What a user runs, without the tests.
add_custom_target(kickbeam_product)
add_dependencies(kickbeam_product kickbeam_program)
if(KICKBEAM_PYTHON)
  add_subdirectory(python)
endif()
if(TARGET kickbeam_python)
  add_dependencies(kickbeam_product kickbeam_python)
endif()

# What users link, whether from find_package or from FetchContent.
set(kickbeam_user_libraries kickbeam_analysis kickbeam_dynamics kickbeam_fem kickbeam_general
                            kickbeam_hybrid kickbeam_io kickbeam_modal kickbeam_rom kickbeam_sparse
                            kickbeam_models kickbeam_verification)
add_library(kickbeam_library INTERFACE)
add_library(kickbeam::kickbeam ALIAS kickbeam_library)
set_target_properties(kickbeam_library PROPERTIES EXPORT_NAME kickbeam)
target_include_directories(kickbeam_library INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_link_libraries(kickbeam_library INTERFACE ${kickbeam_user_libraries})

if(PROJECT_IS_TOP_LEVEL)
  include(cmake/install.cmake)
  include(cmake/documentation.cmake)
  include(cmake/package.cmake)
endif()

if(KICKBEAM_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
