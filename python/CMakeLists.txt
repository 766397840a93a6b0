# The system's interpreter goes with the system's libraries, unless an environment is active.
if(NOT DEFINED Python3_EXECUTABLE AND EXISTS /usr/bin/python3
   AND NOT DEFINED ENV{VIRTUAL_ENV} AND NOT DEFINED ENV{CONDA_PREFIX})
  set(Python3_EXECUTABLE /usr/bin/python3 CACHE FILEPATH "The Python that the module is built for")
endif()
find_package(Python3 3.9 COMPONENTS Interpreter Development.Module)
find_path(KICKBEAM_INCLUDE_pybind11 pybind11/pybind11.h)
if(NOT Python3_FOUND OR NOT KICKBEAM_INCLUDE_pybind11)
  message(STATUS "Without Python's headers and pybind11, the Python module is left out")
  return()
endif()

set(package ${CMAKE_CURRENT_BINARY_DIR}/kickbeam)
Python3_add_library(kickbeam_python MODULE WITH_SOABI core.cc)
kickbeam_configure_target(kickbeam_python)
target_include_directories(kickbeam_python SYSTEM PRIVATE ${KICKBEAM_INCLUDE_pybind11})
target_link_libraries(kickbeam_python PRIVATE kickbeam::analysis TBB::tbb)
target_compile_definitions(kickbeam_python PRIVATE KICKBEAM_VERSION="${PROJECT_VERSION}")
# It only translates, and its bindings are slow to optimise.
target_compile_options(kickbeam_python PRIVATE -O1)
target_link_options(kickbeam_python PRIVATE LINKER:--exclude-libs,ALL)
# The plug-ins lie beside it in a wheel, and else where the build or the prefix has them.
set_target_properties(kickbeam_python PROPERTIES
  OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY $<1:${package}> CXX_VISIBILITY_PRESET hidden
  KICKBEAM_FINDS_PLUGINS ON BUILD_WITH_INSTALL_RPATH ON INSTALL_RPATH_USE_LINK_PATH ON
  INSTALL_RPATH "$ORIGIN;$ORIGIN/../../plugins;$ORIGIN/../../../kickbeam"
  KICKBEAM_INTERPRETER ${Python3_EXECUTABLE} KICKBEAM_PYTHON_MINOR ${Python3_VERSION_MINOR})

file(GLOB sources CONFIGURE_DEPENDS kickbeam/*.py kickbeam/*.pyi kickbeam/py.typed)
file(MAKE_DIRECTORY ${package})
foreach(source ${sources})
  cmake_path(GET source FILENAME name)
  file(CREATE_LINK ${source} ${package}/${name} SYMBOLIC COPY_ON_ERROR)
endforeach()

# Debian's Python looks in other folders below /usr and /usr/local than below any other prefix.
set(versioned lib/python${Python3_VERSION_MAJOR}.${Python3_VERSION_MINOR})
install(CODE "set(site ${versioned}/site-packages)")
if(Python3_SITEARCH MATCHES "dist-packages$")
  install(CODE "
    if(CMAKE_INSTALL_PREFIX MATCHES \"/usr/?$\")
      set(site lib/python3/dist-packages)
    elseif(CMAKE_INSTALL_PREFIX MATCHES \"/usr/local/?$\")
      set(site ${versioned}/dist-packages)
    endif()")
endif()
# The program may be built and installed alone.
install(TARGETS kickbeam_python DESTINATION "\${site}/kickbeam" OPTIONAL)
install(CODE "
  if(EXISTS [[$<TARGET_FILE:kickbeam_python>]])
    set(sources [[${sources}]])
    file(INSTALL \${sources} DESTINATION \"\${CMAKE_INSTALL_PREFIX}/\${site}/kickbeam\")
  endif()")
