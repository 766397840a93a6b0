# Proves that the checks bite. Copies of some libraries get faults that a test can switch on, and are
# linked ahead of the libraries, whose own objects they then replace.
kickbeam_add_tests(faults kickbeam::verification)

# The faults are tied to the text of the sources. So a test builds them, and an edit that they do not
# survive fails no other test and no build.
set_target_properties(test_faults PROPERTIES EXCLUDE_FROM_ALL ON)
add_test(NAME faults.build
         COMMAND ${CMAKE_COMMAND} --build ${CMAKE_BINARY_DIR} --config $<CONFIG> --target test_faults)
set_tests_properties(faults.build PROPERTIES FIXTURES_SETUP faults LABELS faults PROCESSORS 2
                     RESOURCE_LOCK build_folder)
set_tests_properties(faults.seeded PROPERTIES FIXTURES_REQUIRED faults LABELS faults)

# A plug-in that is linked into a program takes the place of its file.
target_link_libraries(test_faults PRIVATE kickbeam::deal.II)
target_link_options(test_faults PRIVATE LINKER:--export-dynamic-symbol=kickbeam_deal_ii)

# Of io only the stress is copied, since the rest is slow to compile. Its functions are then there
# twice, and the linker takes the first.
target_link_options(test_faults PRIVATE LINKER:--allow-multiple-definition)

foreach(library deal_ii dynamics hybrid io modal rom sparse)
  get_target_property(home kickbeam_${library} SOURCE_DIR)
  get_target_property(sources kickbeam_${library} SOURCES)
  cmake_path(GET home FILENAME folder)
  list(TRANSFORM sources PREPEND ${home}/ REGEX "^[^/]")
  list(FILTER sources EXCLUDE REGEX "/kernels.cc$")
  if(library STREQUAL io)
    list(FILTER sources INCLUDE REGEX "/io/stress/[^/]*$")
  endif()
  set(copy ${CMAKE_CURRENT_BINARY_DIR}/${library}.cc)
  add_custom_command(OUTPUT ${copy} DEPENDS ${sources} faults.cmake seed.cmake VERBATIM
    COMMAND ${CMAKE_COMMAND} -DROOT=${PROJECT_SOURCE_DIR} -DFOLDER=${folder} "-DSOURCES=${sources}"
            -DOUTPUT=${copy} -P ${CMAKE_CURRENT_SOURCE_DIR}/seed.cmake)

  # A copy includes what lay beside its original.
  list(TRANSFORM sources REPLACE "/[^/]*$" "" OUTPUT_VARIABLE folders)
  list(REMOVE_DUPLICATES folders)
  add_library(seeded_${library} OBJECT EXCLUDE_FROM_ALL ${copy})
  kickbeam_configure_target(seeded_${library})
  target_include_directories(seeded_${library} SYSTEM PRIVATE ${CMAKE_CURRENT_SOURCE_DIR} ${folders}
                             $<TARGET_PROPERTY:kickbeam_${library},INCLUDE_DIRECTORIES>)
  target_compile_definitions(seeded_${library} PRIVATE
                             $<TARGET_PROPERTY:kickbeam_${library},COMPILE_DEFINITIONS>)
  # At this level GCC takes the contents of an empty std::optional for uninitialised.
  target_compile_options(seeded_${library} PRIVATE -O1 $<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized>)
  set_target_properties(seeded_${library} PROPERTIES EXPORT_COMPILE_COMMANDS OFF UNITY_BUILD OFF)
  target_link_libraries(test_faults PRIVATE seeded_${library})
endforeach()
