# SPDX-License-Identifier: GPL-2.0-only
cmake_minimum_required(VERSION 3.16)
project(lr-wpan-tdma VERSION 0.1.0 LANGUAGES C CXX)

option(TDMA_TESTS "Build the tests" OFF)
option(TDMA_WERROR "Treat warnings as errors" OFF)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
add_compile_options(-Wall -Wextra $<$<BOOL:${TDMA_WERROR}>:-Werror>)
if(TDMA_TESTS)
  enable_testing()
endif()

include(cmake/sources.cmake)
add_subdirectory(c-core)

find_package(ns3 REQUIRED)
find_package(LibXml2 REQUIRED)
find_package(Boost 1.67 REQUIRED)

# ns-3 programs include every module's headers as "ns3/name.h".
set(header_dir ${PROJECT_BINARY_DIR}/include)
set(module_header "// Generated: the whole module.\n")
foreach(header ${tdma_headers})
  get_filename_component(name ${header} NAME)
  file(GENERATE OUTPUT ${header_dir}/ns3/${name}
       CONTENT "#include \"${PROJECT_SOURCE_DIR}/${header}\"\n")
  string(APPEND module_header "#include \"ns3/${name}\"\n")
endforeach()
file(GENERATE OUTPUT ${header_dir}/ns3/lr-wpan-tdma-module.h CONTENT "${module_header}")

# Shared, so that the TypeIds of classes which a program never names are registered all the same.
add_library(lr-wpan-tdma SHARED ${tdma_sources})
target_include_directories(lr-wpan-tdma PUBLIC ${header_dir})
target_link_libraries(
  lr-wpan-tdma
  PUBLIC tdma-core ns3::liblr-wpan ns3::libenergy
  PRIVATE LibXml2::LibXml2 Boost::boost)
# Boost 1.74 warns of deprecated headers that it includes itself.
target_compile_definitions(lr-wpan-tdma PRIVATE BOOST_ALLOW_DEPRECATED_HEADERS)
set(common_headers <ns3/core-module.h> <ns3/lr-wpan-net-device.h> <ns3/energy-source.h> <ns3/trace-helper.h>)
target_precompile_headers(lr-wpan-tdma PRIVATE ${common_headers})

add_executable(tdma-sim ${tdma_sim_sources})
target_link_libraries(tdma-sim lr-wpan-tdma Boost::boost)
target_precompile_headers(tdma-sim PRIVATE ${common_headers})

add_subdirectory(examples)
if(TDMA_TESTS)
  add_subdirectory(test)
endif()
