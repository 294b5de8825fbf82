.. Written by `utils/run figures` from doc/figures.toml.

=================== ======== ==================== ============= ======================
Traffic and network Settings Delivery, mean error Largest error Duty cycle, mean error
=================== ======== ==================== ============= ======================
collection, sparse  12       1.7 points           5.3 too low   14 %
collection, dense   12       2.5 points           8.0 too high  7 %
collection, both    24       2.1 points           8.0 too high  10 %
queries, sparse     12       5.6 points           18.4 too high 6 %
all                 36       3.3 points           18.4 too high 9 %
=================== ======== ==================== ============= ======================
