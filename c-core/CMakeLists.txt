# SPDX-License-Identifier: GPL-2.0-only
list(TRANSFORM tdma_core_sources PREPEND ${PROJECT_SOURCE_DIR}/)
# Files of the core use the same names for their static functions.
set(CMAKE_UNITY_BUILD OFF)

add_library(tdma-core STATIC ${tdma_core_sources})
target_include_directories(tdma-core PUBLIC include)
target_compile_options(tdma-core PRIVATE -Wconversion -Wshadow)
set_target_properties(tdma-core PROPERTIES POSITION_INDEPENDENT_CODE ON)

if(TDMA_TESTS)
  find_package(cmocka REQUIRED)
  set(sanitizers -fsanitize=address,undefined -fno-sanitize-recover=all)

  # The tests get their own copy of the core, built with the sanitizers.
  add_library(tdma-core-testing STATIC ${tdma_core_sources} test/checks.c test/graph.c test/network.c)
  target_include_directories(tdma-core-testing PUBLIC include)
  target_compile_options(tdma-core-testing PUBLIC ${sanitizers} -O2 -g)
  target_link_options(tdma-core-testing PUBLIC ${sanitizers})
  target_link_libraries(tdma-core-testing PUBLIC ${CMOCKA_LIBRARIES})

  foreach(name baselines claim dslr properties rd-tdma setup)
    add_executable(test-${name} test/test-${name}.c)
    target_link_libraries(test-${name} tdma-core-testing)
    add_test(NAME core-${name} COMMAND test-${name})
  endforeach()
endif()
