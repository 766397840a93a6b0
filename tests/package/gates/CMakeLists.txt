# A project that only gates a case, and so needs no compiler.
cmake_minimum_required(VERSION 3.25)
project(gates LANGUAGES NONE)

if(PROGRAM)
  # Stands in for FetchContent, under which each configuration has a program of its own.
  add_executable(kickbeam::program IMPORTED)
  set_target_properties(kickbeam::program PROPERTIES IMPORTED_CONFIGURATIONS "DEBUG;RELEASE"
                        IMPORTED_LOCATION_DEBUG ${CMAKE_BINARY_DIR}/not-built
                        IMPORTED_LOCATION_RELEASE ${PROGRAM})
  include(${GATE_MODULE})
else()
  find_package(kickbeam 1.0 REQUIRED)
endif()

enable_testing()
kickbeam_add_gate(strip CASE strip.toml ONLY frequencies)
