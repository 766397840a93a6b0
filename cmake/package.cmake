set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The kickbeam project")
set(CPACK_PACKAGE_DESCRIPTION
    "The program kickbeam, and a C++20 library for CMake's find_package.
Linking the library needs the recommended development packages.")
set(CPACK_STRIP_FILES ON)

set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
# dpkg-shlibdeps adds the shared libraries that the program loads.
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS
    "gnuplot-nox | gnuplot-x11 | gnuplot-qt, libopenblas0-openmp | libopenblas0, openmpi-bin")
string(JOIN ", " CPACK_DEBIAN_PACKAGE_RECOMMENDS
       libboost-dev libeigen3-dev libfmt-dev libhwy-dev liblapack-dev libmatio-dev
       libmuparser-dev libsuitesparse-dev libtbb-dev libtomlplusplus-dev libvtk9-dev libxxhash-dev
       nlohmann-json3-dev python3-numpy)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS gmsh)

include(CPack)
