.. Written by `utils/run figures` from doc/figures.toml.

::

    utils/run figures --only drift

========================================= ==================== ================ ========
Case                                      Delivered %          Clocks apart, µs Upkeep %
========================================= ==================== ================ ========
200 nodes, which send to their neighbours 99.99 ± 0.01 (99.99) 31 ± 20 (106)    4.8
a line of 20 hops, which sends to one end 100                  12 ± 4 (24)      4.8
========================================= ==================== ================ ========
