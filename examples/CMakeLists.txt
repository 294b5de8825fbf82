# SPDX-License-Identifier: GPL-2.0-only
set(plain_examples tdma-central-tsch tdma-collect-to-a-sink tdma-repair-after-changes tdma-schedule-a-grid
                   tdma-watch-the-set-up)
set(ip_examples tdma-collect-over-6lowpan tdma-report-over-6lowpan tdma-rpl-network tdma-udp-over-6lowpan)

if(COMMAND build_lib_example)
  foreach(example ${plain_examples})
    build_lib_example(NAME ${example} SOURCE_FILES ${example}.cc LIBRARIES_TO_LINK ${liblr-wpan-tdma})
  endforeach()
  build_lib_example(NAME tdma-own-scheduler SOURCE_FILES tdma-own-scheduler.cc lowest-first.c take-turns.c
                    LIBRARIES_TO_LINK ${liblr-wpan-tdma} IGNORE_PCH)
  build_lib_example(NAME tdma-own-tsch-scheduler SOURCE_FILES tdma-own-tsch-scheduler.cc link-cells.c
                    LIBRARIES_TO_LINK ${liblr-wpan-tdma} IGNORE_PCH)
  foreach(example ${ip_examples})
    build_lib_example(
      NAME ${example}
      SOURCE_FILES ${example}.cc
      LIBRARIES_TO_LINK ${liblr-wpan-tdma} ${libapplications} ${libflow-monitor} ${libinternet-apps} ${libsixlowpan})
  endforeach()
  list(TRANSFORM tdma_sim_sources PREPEND ../ OUTPUT_VARIABLE sim_sources)
  build_lib_example(NAME tdma-sim SOURCE_FILES ${sim_sources} LIBRARIES_TO_LINK ${liblr-wpan-tdma})
  return()
endif()

foreach(example ${plain_examples} ${ip_examples} tdma-own-scheduler tdma-own-tsch-scheduler)
  add_executable(${example} ${example}.cc)
  target_link_libraries(${example} lr-wpan-tdma)
endforeach()
target_sources(tdma-own-scheduler PRIVATE lowest-first.c take-turns.c)
target_sources(tdma-own-tsch-scheduler PRIVATE link-cells.c)
set_source_files_properties(link-cells.c lowest-first.c take-turns.c PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
# These name the application that pings only by its TypeId.
foreach(example ${ip_examples})
  target_link_libraries(${example} -Wl,--no-as-needed ${ns3_prefix}applications ${ns3_prefix}flow-monitor
                        ${ns3_prefix}internet-apps ${ns3_prefix}sixlowpan)
endforeach()

add_executable(core-without-ns3 core-without-ns3.c)
set_target_properties(core-without-ns3 PROPERTIES UNITY_BUILD OFF)
target_link_libraries(core-without-ns3 tdma-core)
