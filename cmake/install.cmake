include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

# <kickbeam/kickbeam.h> and what it includes. Whatever is listed here must keep working for good.
set(kickbeam_user_headers
    analysis/commands.h analysis/model.h analysis/result.h analysis/state.h
    dynamics/attractor.h dynamics/extremes.h dynamics/map.h dynamics/orbits.h dynamics/readings.h
    dynamics/linear_random.h dynamics/random_statistics.h
    dynamics/backbone.h dynamics/response.h dynamics/settle.h dynamics/sweep.h dynamics/vibration.h
    fem/beam_description.h fem/discretize.h fem/mesh.h
    general/errors.h general/progress.h
    hybrid/basis.h hybrid/beam.h hybrid/beam_description.h hybrid/case.h hybrid/mesh.h
    hybrid/energy_ledger.h hybrid/errors.h hybrid/galerkin.h
    hybrid/integration.h hybrid/modal_form.h hybrid/model.h hybrid/oscillator.h hybrid/progress.h
    hybrid/state.h hybrid/trajectory.h
    hybrid/guard.h hybrid/kind.h hybrid/law.h hybrid/smooth_law.h
    io/case.h io/gmsh.h io/import.h io/table.h
    modal/discretize.h sparse/discretize.h
    rom/closure.h rom/piecewise_polynomials.h rom/reduce.h rom/reduced_model.h rom/snapshots.h)
foreach(header ${kickbeam_user_headers})
  cmake_path(GET header PARENT_PATH folder)
  install(FILES ${folder}/include/kickbeam/${header}
          DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/kickbeam/${folder})
endforeach()
install(FILES include/kickbeam/kickbeam.h DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/kickbeam)

set_target_properties(kickbeam_program PROPERTIES EXPORT_NAME program)
install(TARGETS ${kickbeam_plugins} DESTINATION lib/kickbeam)
install(TARGETS kickbeam_program kickbeam_library ${kickbeam_user_libraries} EXPORT kickbeam
        INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})

# Not below lib/ARCHITECTURE, where a project without a compiler does not look.
set(package_folder lib/cmake/kickbeam)
install(EXPORT kickbeam NAMESPACE kickbeam:: FILE kickbeam-targets.cmake
        DESTINATION ${package_folder})
write_basic_package_version_file(kickbeam-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES cmake/kickbeam-config.cmake ${PROJECT_BINARY_DIR}/kickbeam-config-version.cmake
              cmake/c_libraries.cmake cmake/gate.cmake
        DESTINATION ${package_folder})

install(DIRECTORY cmake/gate DESTINATION ${package_folder})

# Without what running the examples in the checkout leaves there.
install(DIRECTORY examples meshes DESTINATION ${CMAKE_INSTALL_DATADIR}/kickbeam
        FILES_MATCHING REGEX "[.](toml|csv|py|inp|geo|msh|cc)$" PATTERN CMakeLists.txt
        PATTERN results EXCLUDE PATTERN __pycache__ EXCLUDE PATTERN build EXCLUDE)
