cmake_minimum_required(VERSION 3.25)
project(consumer LANGUAGES CXX)

if(KICKBEAM_URL)
  include(FetchContent)
  FetchContent_Declare(kickbeam GIT_REPOSITORY ${KICKBEAM_URL} GIT_TAG main)
  FetchContent_MakeAvailable(kickbeam)
else()
  find_package(kickbeam 1.0 REQUIRED)
endif()

enable_testing()
foreach(program main release_1_0 release_1_1)
  add_executable(${program} ${program}.cc)
  target_compile_options(${program} PRIVATE -Wall -Wextra -Werror)
  target_link_libraries(${program} PRIVATE kickbeam::kickbeam)
  add_test(NAME ${program} COMMAND ${program})
endforeach()

add_test(NAME program COMMAND kickbeam::program modes ${CMAKE_CURRENT_SOURCE_DIR}/strip.toml)

set(ELEMENTS 16 CACHE STRING "The mesh that the gate tests")
kickbeam_add_gate(strip CASE strip.toml ONLY frequencies OPTIONS --elements ${ELEMENTS})
