# kickbeam_add_gate(<name> [CASE <case.toml>] [BASELINE <report.json>] [ONLY <glob>...]
#                   [OPTIONS <flags of verify>...])
#
# Makes each check of `kickbeam verify` the ctest test <name>.<id>, with the labels <name> and the
# check's family. The fixture <name>.run solves the case once for all of them, and leaves the report
# in the folder <name> of the current build directory. With a baseline, <name>.baseline fails on any
# departure from it, which includes checks that have vanished. Paths are relative to the current
# source directory.
function(kickbeam_add_gate name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "CASE;BASELINE" "ONLY;OPTIONS")
  if(DEFINED arg_UNPARSED_ARGUMENTS OR DEFINED arg_KEYWORDS_MISSING_VALUES)
    message(FATAL_ERROR "kickbeam_add_gate(${name}): cannot use '${arg_UNPARSED_ARGUMENTS}"
                        "${arg_KEYWORDS_MISSING_VALUES}'. Write kickbeam_add_gate(<name> "
                        "[CASE <file>] [BASELINE <file>] [ONLY <glob>...] [OPTIONS <flags>...])")
  endif()

  set(selection)
  foreach(pattern IN LISTS arg_ONLY)
    list(APPEND selection --only "${pattern}")
  endforeach()
  set(arguments ${selection} ${arg_OPTIONS})
  if(DEFINED arg_CASE)
    cmake_path(ABSOLUTE_PATH arg_CASE)
    list(PREPEND arguments "${arg_CASE}")
  endif()
  if(DEFINED arg_BASELINE)
    cmake_path(ABSOLUTE_PATH arg_BASELINE)
    list(APPEND arguments --baseline "${arg_BASELINE}")
  endif()

  # The program knows its checks, and may not be built yet: so ctest itself asks for the list.
  set(folder "${CMAKE_CURRENT_BINARY_DIR}/${name}")
  file(GENERATE OUTPUT "${folder}-settings$<CONFIG>.cmake" CONTENT "\
set(name [==[${name}]==])
set(program [==[$<TARGET_FILE:kickbeam::program>]==])
set(arguments [==[${arguments}]==])
set(selection [==[${selection}]==])
set(baseline [==[${arg_BASELINE}]==])
set(source [==[${CMAKE_CURRENT_SOURCE_DIR}]==])
set(folder [==[${folder}]==])
set(cmake [==[${CMAKE_COMMAND}]==])
")
  get_property(is_multi_config GLOBAL PROPERTY GENERATOR_IS_MULTI_CONFIG)
  set(configurations "${CMAKE_BUILD_TYPE}")
  if(is_multi_config)
    set(configurations "${CMAKE_CONFIGURATION_TYPES}")
  endif()
  file(WRITE "${folder}-tests.cmake" "\
set(folder [==[${folder}]==])
set(configurations [==[${configurations}]==])
include([==[${CMAKE_CURRENT_FUNCTION_LIST_DIR}/gate/add_tests.cmake]==])
")
  set_property(DIRECTORY APPEND PROPERTY TEST_INCLUDE_FILES "${folder}-tests.cmake")
endfunction()
