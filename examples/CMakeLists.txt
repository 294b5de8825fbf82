# SPDX-License-Identifier: GPL-2.0-only
foreach(name tdma-collect-to-a-sink tdma-schedule-a-grid tdma-udp-over-6lowpan tdma-watch-the-set-up)
  add_executable(${name} ${name}.cc)
  target_link_libraries(${name} lr-wpan-tdma)
endforeach()
target_link_libraries(tdma-udp-over-6lowpan ns3::libapplications ns3::libflow-monitor
                      ns3::libinternet-apps ns3::libsixlowpan)
