# The default linker takes ten times as long over deal.II's libraries.
include(CheckLinkerFlag)
check_linker_flag(CXX -fuse-ld=lld KICKBEAM_HAVE_LLD)

# The language level, warnings and linker of every target of the project.
function(kickbeam_configure_target target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  target_compile_options(${target} PRIVATE -Wall -Wextra $<$<BOOL:${KICKBEAM_WERROR}>:-Werror>)
  target_link_options(${target} PRIVATE $<$<BOOL:${KICKBEAM_HAVE_LLD}>:-fuse-ld=lld>
                      LINKER:--as-needed)
endfunction()

# kickbeam_add_library(<folder> [PUBLIC <libraries>...] [PRIVATE <libraries>...])
#
# The library kickbeam::<folder> from the sources below the current folder. Other targets see only
# its include/ folder, and only if they link it, so an include against the layering fails to build.
function(kickbeam_add_library folder)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "PUBLIC;PRIVATE")
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.cc)
  list(FILTER sources EXCLUDE REGEX "^(plugin/|main.cc)")
  add_library(kickbeam_${folder} STATIC ${sources})
  add_library(kickbeam::${folder} ALIAS kickbeam_${folder})
  kickbeam_configure_target(kickbeam_${folder})
  set_target_properties(kickbeam_${folder} PROPERTIES EXPORT_NAME ${folder}
                        POSITION_INDEPENDENT_CODE ON)
  target_compile_options(kickbeam_${folder} PRIVATE -fno-semantic-interposition)
  target_include_directories(kickbeam_${folder}
                             PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
                             PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
  target_link_libraries(kickbeam_${folder} PUBLIC ${arg_PUBLIC} PRIVATE ${arg_PRIVATE} fmt::fmt)
endfunction()

set(kickbeam_plugin_folder ${PROJECT_BINARY_DIR}/plugins)
set(kickbeam_plugins kickbeam_deal_ii kickbeam_matio kickbeam_mpi kickbeam_trilinos)

# kickbeam_add_plugin(<name> <user> <libraries>...)
#
# The plug-in that the target <user> loads when it needs the <libraries>, from the sources in plugin/.
function(kickbeam_add_plugin name user)
  file(GLOB sources CONFIGURE_DEPENDS plugin/*.cc)
  set(target kickbeam_${name})
  add_library(${target} MODULE ${sources})
  kickbeam_configure_target(${target})
  set_target_properties(${target} PROPERTIES PREFIX "" SUFFIX -1.so CXX_VISIBILITY_PRESET hidden
                        LIBRARY_OUTPUT_DIRECTORY $<1:${kickbeam_plugin_folder}>
                        BUILD_WITH_INSTALL_RPATH ON INSTALL_RPATH_USE_LINK_PATH ON)
  target_include_directories(${target} PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
  target_link_libraries(${target} PRIVATE kickbeam::general fmt::fmt ${ARGN})
  # Debian's policy wants the C library named, even by a module that calls none of it.
  target_link_options(${target} PRIVATE LINKER:--push-state,--no-as-needed,-lc,--pop-state)
  add_dependencies(${user} ${target})
endfunction()
