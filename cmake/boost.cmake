# SPDX-License-Identifier: GPL-2.0-only
# Sets tdma_boost_include to the headers of a Boost that has Boost.JSON.

set(TDMA_BOOST_DIR ${CMAKE_CURRENT_BINARY_DIR}/boost CACHE PATH "Where Boost is unpacked if the system's is too old")
find_package(Boost 1.75 QUIET)
if(Boost_FOUND)
  set(tdma_boost_include ${Boost_INCLUDE_DIRS})
  return()
endif()
execute_process(COMMAND ${CMAKE_CURRENT_LIST_DIR}/../utils/unpack-boost ${TDMA_BOOST_DIR}
                RESULT_VARIABLE status ERROR_VARIABLE error)
if(NOT status EQUAL 0)
  message(FATAL_ERROR "lr-wpan-tdma needs the headers of Boost 1.75 or later; Boost_ROOT can say where they are. "
                      "Debian's could not be unpacked instead:\n${error}")
endif()
set(tdma_boost_include ${TDMA_BOOST_DIR}/include)
