# SPDX-License-Identifier: GPL-2.0-only
# The core is also a project of its own, which needs only a C compiler.
cmake_minimum_required(VERSION 3.16...3.25)
get_filename_component(root ${CMAKE_CURRENT_SOURCE_DIR} DIRECTORY)
if(CMAKE_SOURCE_DIR STREQUAL CMAKE_CURRENT_SOURCE_DIR)
  include(${root}/cmake/version.cmake)
  project(lr-wpan-tdma VERSION ${tdma_version} LANGUAGES C)
endif()
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)
include(${root}/cmake/sources.cmake)
list(TRANSFORM tdma_core_sources PREPEND ${root}/)
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_EXTENSIONS OFF)
# Files of the core use the same names for their static functions.
set(CMAKE_UNITY_BUILD OFF)

add_library(tdma-core STATIC ${tdma_core_sources})
add_library(lr-wpan-tdma::core ALIAS tdma-core)
target_include_directories(tdma-core PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
target_compile_options(tdma-core PRIVATE -Wconversion -Wshadow $<$<C_COMPILER_ID:GNU>:-fno-semantic-interposition>)
set_target_properties(tdma-core PROPERTIES POSITION_INDEPENDENT_CODE ON EXPORT_NAME core)

# Its paths start from the file itself, so that any prefix will do.
function(tdma_install_pc name description cflags libs)
  file(RELATIVE_PATH up ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_FULL_INCLUDEDIR})
  file(WRITE ${PROJECT_BINARY_DIR}/${name}.pc
       "libdir=\${pcfiledir}/..\nincludedir=\${pcfiledir}/${up}\n\nName: ${name}\nDescription: ${description}\n"
       "Version: ${PROJECT_VERSION}\nCflags: -I\${includedir}${cflags}\nLibs: -L\${libdir} ${libs}\n")
  install(FILES ${PROJECT_BINARY_DIR}/${name}.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
endfunction()

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/lr-wpan-tdma)
install(TARGETS tdma-core EXPORT lr-wpan-tdma-core INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(EXPORT lr-wpan-tdma-core NAMESPACE lr-wpan-tdma:: DESTINATION ${package_dir})
install(DIRECTORY include/tdma TYPE INCLUDE)
install(FILES ${root}/cmake/package-config.cmake RENAME lr-wpan-tdma-config.cmake DESTINATION ${package_dir})
# Programs that were written for 0.1 still build, so a project that asks for that version gets this one.
write_basic_package_version_file(lr-wpan-tdma-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/lr-wpan-tdma-config-version.cmake DESTINATION ${package_dir})
tdma_install_pc(tdma-core "Distributed TDMA scheduling on IEEE 802.15.4, in portable C" "" -ltdma-core)

if(TDMA_TESTS)
  find_package(cmocka REQUIRED)
  set(sanitizers -fsanitize=address,undefined -fno-sanitize-recover=all)

  # The tests get their own copy of the core, built with the sanitizers.
  add_library(tdma-core-testing STATIC ${tdma_core_sources} test/checks.c test/graph.c test/mesh.c test/network.c
                                       test/tsch-line.c test/world.c)
  target_include_directories(tdma-core-testing PUBLIC include)
  target_compile_options(tdma-core-testing PUBLIC ${sanitizers} -O2 -g)
  target_link_options(tdma-core-testing PUBLIC ${sanitizers})
  target_link_libraries(tdma-core-testing PUBLIC ${CMOCKA_LIBRARIES})

  foreach(name background baselines cells claim down-routes dslr engine hopping properties rd-tdma routing rpl setup
               short-cuts tsch upkeep)
    add_executable(test-${name} test/test-${name}.c)
    target_link_libraries(test-${name} tdma-core-testing)
    add_test(NAME core-${name} COMMAND test-${name})
  endforeach()

  add_executable(tdma-print-rpl test/print-rpl.c)
  target_link_libraries(tdma-print-rpl tdma-core-testing)
  # These need compilers of their own.
  add_test(NAME core-fuzz COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/test/fuzz)
  add_test(NAME core-mote COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/mote/size)
  add_test(NAME core-mote-cells COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/mote/size -DCELLS=1)
  add_library(tdma-fuzz-target OBJECT test/fuzz-main.c test/fuzz-node.c test/fuzz-routing.c test/fuzz-tsch.c)
  target_link_libraries(tdma-fuzz-target tdma-core)
endif()
