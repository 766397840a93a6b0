# The target for a deal.II that has been found. deal_ii_setup_target() would force deal.II's own
# flags and build types on us.
if(NOT TARGET kickbeam::deal.II)
  add_library(kickbeam::deal.II INTERFACE IMPORTED)
  target_include_directories(kickbeam::deal.II SYSTEM INTERFACE ${DEAL_II_INCLUDE_DIRS})
  target_link_libraries(kickbeam::deal.II INTERFACE ${DEAL_II_LIBRARIES_RELEASE})
endif()
