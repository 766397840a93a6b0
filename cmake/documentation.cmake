install(DIRECTORY docs TYPE DOC PATTERN tools EXCLUDE)
install(FILES README.md CHANGELOG.md CITATION.cff CONTRIBUTING.md TYPE DOC)

# The program describes itself, so these cannot fall behind its parser.
set(share ${PROJECT_BINARY_DIR}/share)
file(MAKE_DIRECTORY ${share})
add_custom_command(OUTPUT ${share}/kickbeam.1 ${share}/kickbeam.bash ${share}/_kickbeam
  COMMAND kickbeam_program --man > kickbeam.1
  COMMAND kickbeam_program --completion bash > kickbeam.bash
  COMMAND kickbeam_program --completion zsh > _kickbeam
  DEPENDS kickbeam_program WORKING_DIRECTORY ${share} COMMENT "Writing the man page and the completions")
add_custom_target(kickbeam_descriptions ALL DEPENDS ${share}/kickbeam.1)
add_dependencies(kickbeam_product kickbeam_descriptions)
# They are optional, since the program can be built and installed alone.
install(FILES ${share}/kickbeam.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1 OPTIONAL)
install(FILES ${share}/kickbeam.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions
        RENAME kickbeam OPTIONAL)
install(FILES ${share}/_kickbeam DESTINATION ${CMAKE_INSTALL_DATADIR}/zsh/site-functions OPTIONAL)

# The reference pages of the installed headers. Doxygen is looked for only when they are built.
list(TRANSFORM kickbeam_user_headers REPLACE "^([a-z]+)/" "\\1/include/kickbeam/\\1/"
     OUTPUT_VARIABLE headers)
list(TRANSFORM headers REPLACE "/kickbeam/.*" "" OUTPUT_VARIABLE include_folders)
list(REMOVE_DUPLICATES include_folders)
list(JOIN headers " " headers)
string(JOIN " " include_folders include ${include_folders})
configure_file(cmake/Doxyfile.in Doxyfile @ONLY)
add_custom_target(kickbeam_reference
  COMMAND ${CMAKE_COMMAND} -E rm -rf ${PROJECT_BINARY_DIR}/reference
  COMMAND doxygen ${PROJECT_BINARY_DIR}/Doxyfile
  WORKING_DIRECTORY ${PROJECT_SOURCE_DIR} COMMENT "Writing reference/index.html" VERBATIM)
install(DIRECTORY ${PROJECT_BINARY_DIR}/reference TYPE DOC OPTIONAL)

# The manual as a site that needs no server, with those pages in it. A broken link fails the build.
set(site ${PROJECT_BINARY_DIR}/site)
find_program(KICKBEAM_SPHINX sphinx-build HINTS /usr/bin)
if(NOT KICKBEAM_SPHINX)
  set(KICKBEAM_SPHINX sphinx-build)
endif()
add_custom_target(kickbeam_site
  COMMAND ${CMAKE_COMMAND} -E rm -rf ${site}
  COMMAND ${CMAKE_COMMAND} -E env PYTHONDONTWRITEBYTECODE=1 ${KICKBEAM_SPHINX} -q -W --keep-going -E
          -c docs/tools -d ${PROJECT_BINARY_DIR}/site-cache . ${site}
  COMMAND ${CMAKE_COMMAND} -E create_symlink ../reference ${site}/reference
  WORKING_DIRECTORY ${PROJECT_SOURCE_DIR} COMMENT "Writing site/index.html" VERBATIM)
add_dependencies(kickbeam_site kickbeam_reference)
install(DIRECTORY ${site} TYPE DOC OPTIONAL PATTERN .buildinfo EXCLUDE)
