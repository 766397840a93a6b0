if(NOT TARGET kickbeam_python)
  return()
endif()

get_target_property(python kickbeam_python KICKBEAM_INTERPRETER)
file(GLOB files CONFIGURE_DEPENDS test_*.py)
foreach(file ${files})
  string(REGEX REPLACE ".*/test_(.*)[.]py" "python.\\1" name ${file})
  add_test(NAME ${name} COMMAND ${python} -B -m pytest -q -p no:cacheprovider ${file})
  set_tests_properties(${name} PROPERTIES LABELS python ENVIRONMENT
                       "PYTHONPATH=${PROJECT_BINARY_DIR}/python;KICKBEAM_BUILD=${PROJECT_BINARY_DIR}")
endforeach()
# They take turns with the tests of the package, and so start early.
set_tests_properties(python.installed python.pages python.site
                     PROPERTIES RESOURCE_LOCK build_folder COST 2000)
