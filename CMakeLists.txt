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
