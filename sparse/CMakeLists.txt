kickbeam_add_library(sparse PUBLIC kickbeam::hybrid PRIVATE kickbeam::cholmod)
target_include_directories(kickbeam_sparse SYSTEM PRIVATE ${KICKBEAM_INCLUDE_spectra})
kickbeam_add_plugin(trilinos kickbeam_sparse kickbeam::deal.II)

# A program that links the library finds the plug-ins through its run path.
target_link_options(kickbeam_sparse INTERFACE
  "$<$<NOT:$<BOOL:$<TARGET_PROPERTY:KICKBEAM_FINDS_PLUGINS>>>:LINKER:-rpath,$<BUILD_INTERFACE:${kickbeam_plugin_folder}>$<INSTALL_INTERFACE:$<INSTALL_PREFIX>/lib/kickbeam>>")
