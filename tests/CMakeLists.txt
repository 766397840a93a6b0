find_package(Boost 1.74 REQUIRED COMPONENTS unit_test_framework)

add_library(kickbeam_test_main OBJECT main.cc)
kickbeam_configure_target(kickbeam_test_main)
target_link_libraries(kickbeam_test_main PUBLIC Boost::unit_test_framework fmt::fmt)
target_include_directories(kickbeam_test_main PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})

add_custom_target(kickbeam_unit_tests)

# These start first, so that no core is left to finish one of them alone.
set(longest_tests cli.maps dynamics.orbits structures.random_response structures.response
                  verification.cases)

# kickbeam_add_tests(<folder> <libraries>...)
#
# The program test_<folder> from the sources in the current folder. Each file <name>.cc holds the
# Boost.Test suite <name>_tests and becomes the ctest test <folder>.<name>.
function(kickbeam_add_tests folder)
  file(GLOB sources CONFIGURE_DEPENDS *.cc)
  add_executable(test_${folder} ${sources})
  kickbeam_configure_target(test_${folder})
  target_link_libraries(test_${folder} PRIVATE kickbeam_test_main ${ARGN})
  # Tests are short; optimising them further costs more than it saves.
  target_compile_options(test_${folder} PRIVATE -O1)
  if(NOT folder STREQUAL "faults")
    add_dependencies(kickbeam_unit_tests test_${folder})
  endif()
  foreach(source ${sources})
    cmake_path(GET source STEM name)
    add_test(NAME ${folder}.${name} COMMAND test_${folder} --run_test=${name}_tests)
    # Tests name their fixtures relative to the top of the source tree.
    set_tests_properties(${folder}.${name} PROPERTIES LABELS "unit;${folder}"
                         WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
    if(${folder}.${name} IN_LIST longest_tests)
      set_tests_properties(${folder}.${name} PROPERTIES COST 1000)
    endif()
  endforeach()
endfunction()

file(GLOB lists CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(list ${lists})
  cmake_path(GET list PARENT_PATH folder)
  add_subdirectory(${folder})
endforeach()
