# SPDX-License-Identifier: GPL-2.0-only
list(TRANSFORM tdma_test_sources PREPEND ${PROJECT_SOURCE_DIR}/)
add_executable(tdma-test-runner runner.cc ${tdma_test_sources})
target_link_libraries(tdma-test-runner lr-wpan-tdma)
target_compile_options(tdma-test-runner PRIVATE -O0) # most of its build time, for no gain

foreach(source ${tdma_test_sources})
  string(REGEX REPLACE ".*/(tdma-.*)-test-suite.cc" "lr-wpan-\\1" suite ${source})
  add_test(NAME ${suite} COMMAND tdma-test-runner --suite=${suite} --verbose)
  # The runner also succeeds when it has run nothing.
  set_tests_properties(${suite} PROPERTIES PASS_REGULAR_EXPRESSION "(^|\n)PASS ${suite} ")
endforeach()

function(tdma_test_example name expected)
  add_test(NAME ${name} COMMAND ${name})
  set_tests_properties(${name} PROPERTIES PASS_REGULAR_EXPRESSION ${expected})
endfunction()
tdma_test_example(tdma-central-tsch "^0 s[a-z ,]*: 1 1 1 1.50 s[a-z ,]*: [5-7] [4-6] [3-5] [23].100 s[a-z ,]*: 1 1 1 1.* 960 of 960 offered")
# In the comparison the sink has 13 children in a slotframe of 7 slots, so some cells meet and a few packets are lost.
tdma_test_example(tdma-own-tsch-scheduler "1140 of 1140 offered.*link-cells +rpl +(99.[0-9]|100.0) .*orchestra-short")
tdma_test_example(tdma-collect-over-6lowpan "UDP: 1100 of 1100 collected.ping: 11 of 11")
tdma_test_example(tdma-collect-to-a-sink "from 00:08: 20 of 20")
tdma_test_example(core-without-ns3 "20 received and 20 acknowledged.node 3: slot [123] of 3 with 20 received")
tdma_test_example(tdma-own-scheduler "ready with [0-9]+ slots and 0 conflicts")
tdma_test_example(tdma-repair-after-changes "9 s: 1/1 0/0 1/1.*29 s: [123]/[3-5] [123]/[3-5] [123]/[3-5].*120 s: 1/1 0/0 1/1")
# Diagonal neighbours of this grid are interferers, so its largest clique is 7, and not the 5 of the two-hop rule.
tdma_test_example(tdma-schedule-a-grid "lower bound 7\\) and 0 conflicts")
tdma_test_example(tdma-watch-the-set-up "round 10 ends.*READY")

add_executable(tdma-ipv6-network ipv6-network.cc)
target_link_libraries(tdma-ipv6-network lr-wpan-tdma ${ns3_prefix}applications ${ns3_prefix}sixlowpan)
target_compile_options(tdma-ipv6-network PRIVATE -O0)

add_executable(tdma-color-dimacs color-dimacs.cc)
target_link_libraries(tdma-color-dimacs lr-wpan-tdma)

# Each model is checked as it is, and with one rule taken out, when the check must find the fault.
function(tdma_test_model name model outcome)
  add_test(NAME spin-${name} COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/spin/check ${model} ${outcome} ${ARGN})
endfunction()
tdma_test_model(grant grant holds)
tdma_test_model(grant-without-correction-1 grant fails -DGRANT_ON_ANY_CONDITION)
tdma_test_model(grant-without-correction-2 grant fails -DUNNUMBERED_GRANTS)
tdma_test_model(dslr dslr holds)
tdma_test_model(dslr-without-correction-8 dslr fails -DIGNORE_MISSED_HELLOS)
tdma_test_model(claim claim holds)
tdma_test_model(claim-with-lapsing-grants claim fails -DGRANTS_LAPSE)
tdma_test_model(claim-without-listening-in-granted-slots claim fails -DIGNORES_GRANTED_SLOTS)
tdma_test_model(shrink shrink holds)
tdma_test_model(shrink-after-one-hop shrink fails -DASKS_ONE_HOP)
tdma_test_model(cells cells holds)
tdma_test_model(cells-without-echo cells fails -DCONFIRM_ANY_ECHO)
tdma_test_model(cells-without-leases cells fails -DNO_LEASES)
tdma_test_model(cells-without-waiting-after-a-reboot cells fails -DNO_WAITING)
tdma_test_model(cells-without-echo-of-shared cells fails -DFORGET_SHARED)
tdma_test_model(cells-down cells-down holds)
tdma_test_model(cells-down-without-clearing cells-down fails -DECHO_AT_ONCE)
tdma_test_model(cells-down-without-former-slots cells-down fails -DNO_FORMER)
tdma_test_model(cells-down-without-waiting-after-a-reboot cells-down fails -DNO_WAITING)
tdma_test_model(epoch epoch holds)
tdma_test_model(epoch-without-waiting epoch fails -DDONE_WITHOUT_CHILDREN)

find_program(PYTEST NAMES pytest-3 pytest REQUIRED)
file(GLOB scripts CONFIGURE_DEPENDS end-to-end/test_*.py)
foreach(script ${scripts})
  string(REGEX REPLACE ".*/test_(.*).py" "end-to-end-\\1" name ${script})
  add_test(NAME ${name} COMMAND ${PYTEST} -q -rs -p no:cacheprovider ${script})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT TDMA_BUILD_DIR=${PROJECT_BINARY_DIR})
endforeach()
# ctest starts the tests with the highest cost first, so that no long one runs alone at the end.
set_tests_properties(end-to-end-install PROPERTIES COST 200)
set_tests_properties(end-to-end-cells end-to-end-hopping end-to-end-rpl end-to-end-tools end-to-end-tsch_holds
                     PROPERTIES COST 50)
