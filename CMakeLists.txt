# SPDX-License-Identifier: GPL-2.0-only
cmake_minimum_required(VERSION 3.16...3.25)
include(cmake/version.cmake)

if(NOT COMMAND build_lib)
  project(lr-wpan-tdma VERSION ${tdma_version} LANGUAGES C)
  include(cmake/stand-alone.cmake)
  return()
endif()

# Inside an ns-3 source tree, which reads the modules that we need from the text of this file.
enable_language(C)
find_package(LibXml2)
find_package(ZLIB)
if(NOT LibXml2_FOUND OR NOT ZLIB_FOUND)
  message(FATAL_ERROR "lr-wpan-tdma needs libxml2 and zlib (Debian: libxml2-dev zlib1g-dev)")
endif()
include(cmake/boost.cmake)
include(cmake/sources.cmake)
include(cmake/generate.cmake)

tdma_generate(${CMAKE_HEADER_OUTPUT_DIRECTORY} ${NS3_VER})
tdma_forward(${CMAKE_HEADER_OUTPUT_DIRECTORY}/../tdma ${tdma_core_headers})
install(FILES ${tdma_core_headers} DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/tdma)
install(FILES ${CMAKE_HEADER_OUTPUT_DIRECTORY}/tdma-ns3-version.h DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/ns3)
# Some releases export a module's include folders, and CMake refuses to export one that lies in the build tree.
include_directories(SYSTEM ${LIBXML2_INCLUDE_DIRS} "$<BUILD_INTERFACE:${tdma_boost_include}>" ${ZLIB_INCLUDE_DIRS})
add_compile_options(-Wno-error)
add_compile_definitions(BOOST_ALLOW_DEPRECATED_HEADERS)

build_lib(
  LIBNAME lr-wpan-tdma
  SOURCE_FILES ${tdma_core_sources} ${tdma_sources}
  HEADER_FILES ${tdma_headers}
  LIBRARIES_TO_LINK ${liblr-wpan} ${libenergy} ${libinternet} ${LIBXML2_LIBRARIES} ${ZLIB_LIBRARIES}
  TEST_SOURCES ${tdma_test_sources}
  IGNORE_PCH
)
