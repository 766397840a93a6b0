cmake_minimum_required(VERSION 3.25)
project(own_solver LANGUAGES NONE)
find_package(kickbeam REQUIRED)
find_package(Python3 REQUIRED COMPONENTS Interpreter)
enable_testing()
set(here ${CMAKE_CURRENT_SOURCE_DIR})
set(STEP 1e-5 CACHE STRING "The time step of the solver under test")

# Both programs write a table, and a third test compares them.
add_test(NAME solver COMMAND Python3::Interpreter ${here}/solver.py ${STEP})
add_test(NAME reference
         COMMAND kickbeam::program simulate ${here}/mount.toml --duration 0.1 --rate 1000)
add_test(NAME agreement
         COMMAND Python3::Interpreter ${here}/compare.py ours.csv results/probes.csv 1e-4)
set_tests_properties(solver reference PROPERTIES FIXTURES_SETUP tables)
set_tests_properties(agreement PROPERTIES FIXTURES_REQUIRED tables)

# The reference is itself checked, by independent methods.
kickbeam_add_gate(mount CASE mount.toml ONLY problem energy integrators)
