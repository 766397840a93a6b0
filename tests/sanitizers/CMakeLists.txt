# Proves that the preset "sanitize" bites: each guard must stop a program that offends it.
add_executable(offender EXCLUDE_FROM_ALL offender.cc)
kickbeam_configure_target(offender)
target_link_libraries(offender PRIVATE Eigen3::Eigen kickbeam::deal.II)
if(NOT CMAKE_BUILD_TYPE STREQUAL "Sanitize")
  return()
endif()
add_dependencies(kickbeam_unit_tests offender)

function(expect_stop offence message)
  add_test(NAME sanitizers.${offence}
           COMMAND sh -c [[! said=$("$0" "$1" 2>&1) && echo "$said" | grep -F "$2"]]
                   $<TARGET_FILE:offender> ${offence} ${message})
  set_tests_properties(sanitizers.${offence} PROPERTIES LABELS "unit;sanitizers")
endfunction()

expect_stop(eigen "index < size()")
expect_stop(deal_ii "The violated condition")
expect_stop(container "__n < this->size()")
expect_stop(address "heap-buffer-overflow")
expect_stop(overflow "signed integer overflow")
expect_stop(leak "detected memory leaks")
