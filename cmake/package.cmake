set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The kickbeam project" CACHE STRING "The maintainer, as NAME <ADDRESS>")
set(CPACK_PACKAGE_DESCRIPTION
    "The program kickbeam, its Python module, and a C++20 library for CMake.
Linking the library needs the recommended development packages.")
set(CPACK_STRIP_FILES ON)

set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
# dpkg-shlibdeps adds the shared libraries that the program loads.
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS
    "gnuplot-nox | gnuplot-x11 | gnuplot-qt, libopenblas0-openmp | libopenblas0, openmpi-bin")
if(TARGET kickbeam_python)
  get_target_property(python kickbeam_python KICKBEAM_PYTHON_MINOR)
  math(EXPR next "${python} + 1")
  string(APPEND CPACK_DEBIAN_PACKAGE_DEPENDS
         ", python3 (>= 3.${python}~), python3 (<< 3.${next}), python3-numpy")
endif()
string(JOIN ", " CPACK_DEBIAN_PACKAGE_RECOMMENDS
       libboost-dev libeigen3-dev libfmt-dev libhwy-dev liblapack-dev libmatio-dev
       libminizip-dev libmuparser-dev libsuitesparse-dev libtbb-dev libtomlplusplus-dev libvtk9-dev
       libxxhash-dev nlohmann-json3-dev)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "calculix-ccx, gmsh")
set(CPACK_PRE_BUILD_SCRIPTS ${CMAKE_CURRENT_LIST_DIR}/debian_policy.cmake)

include(CPack)
