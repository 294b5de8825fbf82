# SPDX-License-Identifier: GPL-2.0-only
# Headers that the build makes. The wscript makes the same.

# Leaves an unchanged file alone, so that nothing is built again.
function(tdma_write path content)
  file(WRITE ${path}.new "${content}")
  configure_file(${path}.new ${path} COPYONLY)
  file(REMOVE ${path}.new)
endfunction()

function(tdma_forward folder)
  foreach(header ${ARGN})
    get_filename_component(name ${header} NAME)
    tdma_write(${folder}/${name} "#include \"${tdma_root}/${header}\"\n")
  endforeach()
endfunction()

function(tdma_generate folder ns3_version)
  set(minor 999) # the development branch
  if(ns3_version MATCHES "^3\\.([0-9]+)")
    set(minor ${CMAKE_MATCH_1})
  endif()
  tdma_write(${folder}/tdma-ns3-version.h "#define TDMA_NS3_MINOR ${minor}
#define TDMA_NS3_VERSION \"${ns3_version}\"
#define TDMA_VERSION \"${tdma_version}\"
")

  # The files that the library carries within it, each as a string literal.
  foreach(asset ${tdma_assets})
    get_filename_component(name ${asset} NAME)
    file(READ ${tdma_root}/${asset} text)
    tdma_write(${folder}/tdma-${name}.inc "R\"asset(${text})asset\"\n")
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${tdma_root}/${asset})
  endforeach()
endfunction()
