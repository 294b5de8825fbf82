.. Written by `utils/run figures` from doc/figures.toml.

::

    utils/sweep --first-run=9001 --runs=10 --nodes=100 --side=150 --connected \
        --sink=center --hardware=typical --arrivals=poisson --acks --warmup=120 \
        --duration=120 --interval=10 FLAGS

================== ==================== ======== ============ ========= ==============
Scheme             Delivered %          Delay ms Radio mW     Joined, s Ready, s
================== ==================== ======== ============ ========= ==============
cells              100                  56 ± 2   0.73 ± 0.04  16 ± 1    16 ± 1 (17)
csma-tuned         99.97 ± 0.03 (99.91) 16 ± 1   35.40 ± 0.01 25 ± 3    25 ± 3 (32)
tsch-minimal-short 100                  8 ± 1    7.55 ± 0.05  17 ± 2    31 ± 4 (39)
orchestra-short    99.98 ± 0.03 (99.91) 65 ± 6   1.08 ± 0.02  60 ± 20   124 ± 28 (226)
alice-short        99.97 ± 0.03 (99.91) 87 ± 3   1.45 ± 0.02  70 ± 11   128 ± 12 (156)
a3-short           99.98 ± 0.03 (99.91) 462 ± 19 0.66 ± 0.01  34 ± 5    73 ± 6 (87)
msf-short          99.99 ± 0.02 (99.92) 181 ± 7  0.51 ± 0.01  84 ± 14   92 ± 12 (118)
================== ==================== ======== ============ ========= ==============
