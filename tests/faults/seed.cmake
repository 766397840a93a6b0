# cmake -DROOT=<source tree> -DFOLDER=<folder> -DSOURCES=<its sources> -DOUTPUT=<file> -P seed.cmake
#
# Joins the sources into one file, with the faults of faults.cmake written into them.
cmake_minimum_required(VERSION 3.25)

set(unit "#include \"switch.h\"\n")
set(plain_sources ${SOURCES})

function(seed source)
  if(NOT source MATCHES "^${FOLDER}/")
    return()
  endif()
  file(READ ${ROOT}/${source} code)
  math(EXPR last "${ARGC} - 2")
  foreach(index RANGE 1 ${last} 2)
    math(EXPR next "${index} + 1")
    string(FIND "${code}" "${ARGV${index}}" place)
    if(place EQUAL -1)
      message(FATAL_ERROR "A fault cannot be seeded: ${source} no longer has '${ARGV${index}}'. "
                          "Adapt its entry in tests/faults/faults.cmake.")
    endif()
    string(REPLACE "${ARGV${index}}" "${ARGV${next}}" code "${code}")
  endforeach()
  list(REMOVE_ITEM plain_sources ${ROOT}/${source})
  string(APPEND unit "#line 1 \"${ROOT}/${source}\"\n${code}")
  return(PROPAGATE unit plain_sources)
endfunction()

include(${CMAKE_CURRENT_LIST_DIR}/faults.cmake)

foreach(source ${plain_sources})
  string(APPEND unit "#include \"${source}\"\n")
endforeach()
file(WRITE ${OUTPUT} "${unit}")
