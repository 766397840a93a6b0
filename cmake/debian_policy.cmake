# CPack runs this on the files of the package, to put them as Debian wants them.
if(NOT CPACK_GENERATOR STREQUAL "DEB")
  return()
endif()
set(usr ${CPACK_TEMPORARY_DIRECTORY}/usr)

# All that a package depends on lies in the system's own folders.
file(GLOB plugins ${usr}/lib/kickbeam/*.so)
foreach(plugin ${plugins})
  file(RPATH_REMOVE FILE ${plugin})
endforeach()

file(COPY_FILE ${usr}/share/doc/kickbeam/CHANGELOG.md ${usr}/share/doc/kickbeam/changelog)
execute_process(COMMAND gzip -9n share/man/man1/kickbeam.1 share/doc/kickbeam/changelog
                WORKING_DIRECTORY ${usr} COMMAND_ERROR_IS_FATAL ANY)
file(RENAME ${usr}/share/zsh/site-functions ${usr}/share/zsh/vendor-completions)
