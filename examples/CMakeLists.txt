# SPDX-License-Identifier: GPL-2.0-only
foreach(name tdma-collect-to-a-sink tdma-schedule-a-grid tdma-watch-the-set-up)
  add_executable(${name} ${name}.cc)
  target_link_libraries(${name} lr-wpan-tdma)
endforeach()
