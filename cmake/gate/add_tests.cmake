# ctest reads this after a gate's settings. If the checks cannot be listed, the fixture is the only
# test, and fails with the reason.
execute_process(COMMAND "${program}" verify ${arguments} --list --json WORKING_DIRECTORY "${source}"
                RESULT_VARIABLE status OUTPUT_VARIABLE listing ERROR_QUIET)

add_test("${name}.run" "${cmake}" "-DSETTINGS=${folder}-settings.cmake"
         -P "${CMAKE_CURRENT_LIST_DIR}/run.cmake")
set_tests_properties("${name}.run" PROPERTIES FIXTURES_SETUP "${name}" LABELS "${name}"
                     PROCESSORS 2)

function(kickbeam_add_verdict id family)
  add_test("${name}.${id}" "${cmake}" "-DVERDICT=${folder}/verdicts/${id}.txt"
           -P "${CMAKE_CURRENT_FUNCTION_LIST_DIR}/verdict.cmake")
  set_tests_properties("${name}.${id}" PROPERTIES FIXTURES_REQUIRED "${name}"
                       LABELS "${name};${family}" SKIP_REGULAR_EXPRESSION "^skip: ")
endfunction()

if(status EQUAL 0)
  string(JSON count LENGTH "${listing}" checks)
  math(EXPR last "${count} - 1")
  foreach(index RANGE ${last})
    string(JSON id GET "${listing}" checks ${index} id)
    string(JSON family GET "${listing}" checks ${index} family)
    kickbeam_add_verdict(${id} ${family})
  endforeach()
  if(baseline)
    kickbeam_add_verdict(baseline baseline)
  endif()
endif()
