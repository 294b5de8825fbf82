# SPDX-License-Identifier: GPL-2.0-only
# A user's project with the examples of the releases. They must keep working, so never edit them.
# examples/ has those of commit 2915990, and examples-b78921a/ those that were new or changed in that commit.
cmake_minimum_required(VERSION 3.16)
project(released C CXX)
find_package(lr-wpan-tdma 0.1 REQUIRED)

foreach(release "" -b78921a)
  file(GLOB scripts examples${release}/*.cc)
  foreach(script ${scripts})
    get_filename_component(name ${script} NAME_WE)
    add_executable(${name}${release} ${script})
    target_link_libraries(${name}${release} lr-wpan-tdma::lr-wpan-tdma)
    if(name MATCHES 6lowpan)
      target_link_libraries(${name}${release} -Wl,--no-as-needed ns3::libapplications ns3::libflow-monitor
                            ns3::libinternet-apps ns3::libsixlowpan)
    endif()
  endforeach()
  file(GLOB algorithms examples${release}/lowest-first.c examples${release}/take-turns.c)
  target_sources(tdma-own-scheduler${release} PRIVATE ${algorithms})
  add_executable(core-without-ns3${release} examples${release}/core-without-ns3.c)
  target_link_libraries(core-without-ns3${release} lr-wpan-tdma::core)
endforeach()

# It has a buffer of a fixed size for the collector.
add_executable(core-with-cells examples-b78921a/core-without-ns3.c)
target_compile_definitions(core-with-cells PRIVATE CELLS=1)
target_link_libraries(core-with-cells lr-wpan-tdma::core)
