# Installs the build, and tries it as another project would.
if(PROJECT_IS_TOP_LEVEL)
  string(TOUPPER "${CMAKE_BUILD_TYPE}" type)
  add_test(NAME package.consumer
           COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/consume.sh ${PROJECT_BINARY_DIR}
                   "-DCMAKE_CXX_COMPILER=${CMAKE_CXX_COMPILER}"
                   "-DCMAKE_CXX_FLAGS=${CMAKE_CXX_FLAGS_${type}}")
  set_tests_properties(package.consumer PROPERTIES LABELS package RESOURCE_LOCK build_folder)
  if(EXISTS /etc/debian_version AND TARGET kickbeam_python)
    add_test(NAME package.debian COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/debian.sh ${PROJECT_BINARY_DIR})
    set_tests_properties(package.debian PROPERTIES LABELS package RESOURCE_LOCK build_folder)
  endif()
endif()

# Only so that the linters know its flags. package.consumer compiles it, with the same warnings.
file(GLOB sources CONFIGURE_DEPENDS consumer/*.cc)
add_library(kickbeam_consumer OBJECT EXCLUDE_FROM_ALL ${sources})
set_target_properties(kickbeam_consumer PROPERTIES UNITY_BUILD OFF)
kickbeam_configure_target(kickbeam_consumer)
target_link_libraries(kickbeam_consumer PRIVATE kickbeam::kickbeam)
