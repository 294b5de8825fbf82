# SPDX-License-Identifier: GPL-2.0-only
# The build against an installed ns-3. Without one, it is the core alone.

set(is_top OFF)
if(CMAKE_SOURCE_DIR STREQUAL PROJECT_SOURCE_DIR)
  set(is_top ON)
endif()
option(TDMA_TESTS "Build the tests" OFF)
option(TDMA_EXAMPLES "Build the examples" ${is_top})
option(TDMA_WERROR "Treat warnings as errors" OFF)

if(is_top AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_EXPORT_COMPILE_COMMANDS ${is_top})
add_compile_options(-Wall -Wextra $<$<BOOL:${TDMA_WERROR}>:-Werror>)
if(TDMA_TESTS)
  enable_testing()
endif()

include(CheckLanguage)
check_language(CXX)
if(CMAKE_CXX_COMPILER)
  enable_language(CXX)
  find_package(ns3 QUIET)
endif()
add_subdirectory(c-core)
if(NOT ns3_FOUND)
  message(WARNING "ns-3 was not found, so only the C core is built. `utils/run build` installs it on Debian.")
  return()
endif()
find_package(LibXml2 REQUIRED)

find_package(ZLIB REQUIRED)
include(GNUInstallDirs)
include(cmake/boost.cmake)
include(cmake/sources.cmake)
include(cmake/generate.cmake)

# ns-3 has renamed its targets, and raised the standard that its headers need.
set(ns3_prefix ns3::)
if(TARGET ns3::libcore)
  set(ns3_prefix ns3::lib)
endif()
set(standard 23)
if(ns3_VERSION VERSION_GREATER 3.34 AND ns3_VERSION VERSION_LESS 3.41)
  set(standard 17)
elseif(ns3_VERSION VERSION_GREATER 3.34 AND ns3_VERSION VERSION_LESS 3.46)
  set(standard 20)
endif()
set(CMAKE_CXX_STANDARD ${standard})
set(CMAKE_CXX_EXTENSIONS OFF)

# ns-3 programs include every module's headers as "ns3/name.h".
set(header_dir ${PROJECT_BINARY_DIR}/include)
tdma_generate(${header_dir}/ns3 ${ns3_VERSION})
tdma_forward(${header_dir}/ns3 ${tdma_headers})
list(TRANSFORM tdma_headers REPLACE ".*/(.*)" "#include \"ns3/\\1\"\n" OUTPUT_VARIABLE includes)
string(CONCAT module_header "// Generated: the whole module.\n" ${includes})
tdma_write(${header_dir}/ns3/lr-wpan-tdma-module.h "${module_header}")

# Shared, so that the TypeIds of classes which a program never names are registered all the same.
add_library(lr-wpan-tdma SHARED ${tdma_sources})
add_library(lr-wpan-tdma::lr-wpan-tdma ALIAS lr-wpan-tdma)
set_target_properties(lr-wpan-tdma PROPERTIES SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
target_compile_features(lr-wpan-tdma PUBLIC cxx_std_${standard})
target_include_directories(lr-wpan-tdma PUBLIC $<BUILD_INTERFACE:${header_dir}>)
target_link_libraries(
  lr-wpan-tdma
  PUBLIC tdma-core ${ns3_prefix}lr-wpan ${ns3_prefix}energy ${ns3_prefix}internet
  PRIVATE LibXml2::LibXml2 ZLIB::ZLIB)
target_include_directories(lr-wpan-tdma SYSTEM PRIVATE ${tdma_boost_include})
# Calls within the library then need no lookup, and can be inlined.
target_compile_options(lr-wpan-tdma PRIVATE $<$<CXX_COMPILER_ID:GNU>:-fno-semantic-interposition>)
# Boost warns of deprecated headers that it includes itself.
target_compile_definitions(lr-wpan-tdma PRIVATE BOOST_ALLOW_DEPRECATED_HEADERS)
# NS_LOG then works for the module, also against an ns-3 that was built without it.
target_compile_definitions(lr-wpan-tdma PRIVATE NS3_LOG_ENABLE)
# Each file that logs defines a g_log, so a unity build needs another name for each.
set_target_properties(lr-wpan-tdma PROPERTIES UNITY_BUILD_UNIQUE_ID g_log)
set(common_headers <ns3/core-module.h> <ns3/lr-wpan-net-device.h> <ns3/energy-source.h> <ns3/trace-helper.h>)
target_precompile_headers(lr-wpan-tdma PRIVATE ${common_headers})

add_executable(tdma-sim ${tdma_sim_sources})
# ns-3 makes millions of small objects. First in the list, so that it replaces malloc and new.
find_library(TDMA_ALLOCATOR jemalloc DOC "The allocator of tdma-sim, or OFF for the system's")
if(TDMA_ALLOCATOR)
  target_link_libraries(tdma-sim ${TDMA_ALLOCATOR})
endif()
target_link_libraries(tdma-sim lr-wpan-tdma)
target_include_directories(tdma-sim SYSTEM PRIVATE ${tdma_boost_include})
target_precompile_headers(tdma-sim PRIVATE ${common_headers})
if(NOT is_top)
  set_target_properties(tdma-sim PROPERTIES EXCLUDE_FROM_ALL ON)
endif()

if(TDMA_EXAMPLES OR TDMA_TESTS)
  add_subdirectory(examples)
endif()
if(TDMA_TESTS)
  add_subdirectory(test)
endif()
if(is_top)
  include(cmake/install.cmake)
endif()
