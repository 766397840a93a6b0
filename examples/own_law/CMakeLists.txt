cmake_minimum_required(VERSION 3.25)
project(own_law LANGUAGES CXX)

find_package(kickbeam 1.3 REQUIRED)
add_executable(own_law main.cc)
target_link_libraries(own_law PRIVATE kickbeam::kickbeam)
