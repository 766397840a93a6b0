# ctest reads this after a gate's folder and the build's configurations, and gets the gate's tests.

# The settings of the configuration that ctest was given, or else of the first that has the program.
set(settings "${folder}-settings.cmake")
string(TOLOWER "${CTEST_CONFIGURATION_TYPE}" wanted)
list(REVERSE configurations)
foreach(configuration IN LISTS configurations)
  include("${folder}-settings${configuration}.cmake")
  string(TOLOWER "${configuration}" candidate)
  if(EXISTS "${program}" OR candidate STREQUAL wanted OR NOT EXISTS "${settings}")
    set(settings "${folder}-settings${configuration}.cmake")
  endif()
  if(candidate STREQUAL wanted)
    break()
  endif()
endforeach()
include("${settings}")

# A gate that cannot run must fail whichever of its tests are selected. So if the program refuses the
# case or the patterns, the tests are listed without them, and all fail with the fixture.
foreach(request "${arguments}" "${selection}" "")
  execute_process(COMMAND "${program}" verify ${request} --list --json WORKING_DIRECTORY "${source}"
                  RESULT_VARIABLE status OUTPUT_VARIABLE listing ERROR_QUIET)
  if(status EQUAL 0)
    break()
  endif()
endforeach()
if(NOT status EQUAL 0)
  file(REMOVE "${folder}/junit.xml")
  message(FATAL_ERROR "The gate ${name} cannot run ${program} (${status}). Build it first.")
endif()

add_test("${name}.run" "${cmake}" "-DSETTINGS=${settings}" -P "${CMAKE_CURRENT_LIST_DIR}/run.cmake")
set_tests_properties("${name}.run" PROPERTIES FIXTURES_SETUP "${name}" LABELS "${name}"
                     PROCESSORS 2)

function(kickbeam_add_verdict id family)
  add_test("${name}.${id}" "${cmake}" "-DVERDICT=${folder}/verdicts/${id}.txt"
           -P "${CMAKE_CURRENT_FUNCTION_LIST_DIR}/verdict.cmake")
  set_tests_properties("${name}.${id}" PROPERTIES FIXTURES_REQUIRED "${name}"
                       LABELS "${name};${family}" SKIP_REGULAR_EXPRESSION "^skip: ")
endfunction()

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
