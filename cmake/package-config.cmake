# SPDX-License-Identifier: GPL-2.0-only
# Gives lr-wpan-tdma::core and, unless only the component "core" is asked for, lr-wpan-tdma::lr-wpan-tdma.

include(${CMAKE_CURRENT_LIST_DIR}/lr-wpan-tdma-core.cmake)
if(EXISTS ${CMAKE_CURRENT_LIST_DIR}/lr-wpan-tdma-module.cmake AND NOT "${lr-wpan-tdma_FIND_COMPONENTS}" STREQUAL core)
  include(CMakeFindDependencyMacro)
  find_dependency(ns3)
  include(${CMAKE_CURRENT_LIST_DIR}/lr-wpan-tdma-module.cmake)
endif()
