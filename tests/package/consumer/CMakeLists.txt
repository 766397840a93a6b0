cmake_minimum_required(VERSION 3.25)
project(consumer LANGUAGES CXX)

if(KICKBEAM_URL)
  include(FetchContent)
  FetchContent_Declare(kickbeam GIT_REPOSITORY ${KICKBEAM_URL} GIT_TAG main)
  FetchContent_MakeAvailable(kickbeam)
else()
  find_package(kickbeam 1.0 REQUIRED)
endif()

add_executable(consumer main.cc)
target_link_libraries(consumer PRIVATE kickbeam::kickbeam)

enable_testing()
add_test(NAME consumer COMMAND consumer)
set(ELEMENTS 16 CACHE STRING "The mesh that the gate tests")
kickbeam_add_gate(strip CASE strip.toml ONLY frequencies OPTIONS --elements ${ELEMENTS})
