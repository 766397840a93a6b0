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
set(is_refused FALSE)
foreach(request "${arguments}" "${selection}" "")
  execute_process(COMMAND "${program}" verify ${request} --list --json WORKING_DIRECTORY "${source}"
                  RESULT_VARIABLE status OUTPUT_VARIABLE listing ERROR_QUIET)
  if(status EQUAL 0)
    break()
  endif()
  set(is_refused TRUE)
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

# Which kind of case was refused is unknown, so the checks of any structure are listed too.
set(of_structures "${listing}")
if(is_refused)
  execute_process(COMMAND "${program}" verify --set "beam.ends=['clamped','free']" --list --json
                  OUTPUT_VARIABLE of_structures)
endif()

foreach(text listing of_structures)
  string(JSON count LENGTH "${${text}}" checks)
  math(EXPR last "${count} - 1")
  foreach(index RANGE ${last})
    string(JSON id GET "${${text}}" checks ${index} id)
    string(JSON family GET "${${text}}" checks ${index} family)
    if(NOT listed_${name}_${id})
      set(listed_${name}_${id} TRUE)
      kickbeam_add_verdict(${id} ${family})
    endif()
  endforeach()
endforeach()
if(baseline)
  kickbeam_add_verdict(baseline baseline)
endif()
