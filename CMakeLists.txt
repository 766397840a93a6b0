cmake_minimum_required(VERSION 3.25)
project(kickbeam VERSION 1.0.0 LANGUAGES C CXX
        DESCRIPTION "Solver and verification suite for a kicked flexible oscillator")

option(KICKBEAM_BUILD_TESTS "Build the tests and benchmarks" ${PROJECT_IS_TOP_LEVEL})
option(KICKBEAM_WERROR "Treat compiler warnings as errors" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

include(cmake/dependencies.cmake)
include(cmake/targets.cmake)

foreach(folder hybrid modal fem rom dynamics io verification cli)
  add_subdirectory(${folder})
endforeach()

if(KICKBEAM_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
