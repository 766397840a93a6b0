# The fixture of a gate: runs `kickbeam verify` once, and leaves a verdict for each check. A failed
# check does not fail the fixture, or ctest would not run the tests that name it.
cmake_minimum_required(VERSION 3.25)
include("${SETTINGS}")

# No verdict of an earlier run may pass for this one's. report.json stays, as it may be a baseline.
file(REMOVE_RECURSE "${folder}/verdicts" "${folder}/junit.xml" "${folder}/report.html")
execute_process(COMMAND "${program}" verify ${arguments} --out "${folder}" --json
                WORKING_DIRECTORY "${source}" RESULT_VARIABLE status OUTPUT_VARIABLE report)
string(JSON count ERROR_VARIABLE no_checks LENGTH "${report}" checks)
string(JSON error ERROR_VARIABLE no_error GET "${report}" error)
if(no_checks OR NOT no_error OR NOT status MATCHES "^[01]$")
  message(FATAL_ERROR "${program} verify did not finish (${status})")
endif()

math(EXPR last "${count} - 1")
foreach(index RANGE ${last})
  string(JSON check GET "${report}" checks ${index})
  foreach(key id family status value tolerance detail reason)
    string(JSON ${key} GET "${check}" ${key})
  endforeach()
  if(value STREQUAL "" OR status STREQUAL "fail")
    set(verdict "${status}: ${reason} ${detail}")
  else()
    set(verdict "${status}: value ${value}, tolerance ${tolerance}. ${detail}")
  endif()
  if(NOT family STREQUAL "vanished")
    file(WRITE "${folder}/verdicts/${id}.txt" "${verdict}")
  endif()
endforeach()

if(baseline)
  string(JSON count LENGTH "${report}" baseline departures)
  string(JSON departures GET "${report}" baseline departures)
  if(count EQUAL 0)
    file(WRITE "${folder}/verdicts/baseline.txt" "pass: no check departs from ${baseline}")
  else()
    file(WRITE "${folder}/verdicts/baseline.txt"
         "fail: these checks have drifted from ${baseline}, or have vanished: ${departures}")
  endif()
endif()
message("The report is ${folder}/report.html")
