.. Written by `utils/run figures` from doc/figures.toml.

::

    utils/sweep --first-run=9001 --runs=10 --nodes=100 --side=150 --connected \
        --sink=center --hardware=typical --arrivals=poisson --acks --warmup=120 \
        --duration=120 --interval=1 FLAGS

================== ==================== ======== ============ =============
Scheme             Delivered %          Delay ms Radio mW     Hungriest, mW
================== ==================== ======== ============ =============
cells              100                  83 ± 5   1.31 ± 0.07  4.9 ± 0.7
csma-tuned         99.31 ± 0.10 (99.05) 55 ± 8   35.45 ± 0.01 35.8 ± 0.2
tsch-minimal-short 99.81 ± 0.05 (99.71) 20 ± 2   12.53 ± 0.22 16.6 ± 0.6
orchestra-short    99.87 ± 0.09 (99.56) 83 ± 10  1.73 ± 0.07  6.9 ± 1.0
alice-short        99.94 ± 0.03 (99.88) 103 ± 5  2.17 ± 0.06  9.6 ± 1.0
a3-short           99.72 ± 0.12 (99.34) 392 ± 15 1.32 ± 0.03  7.2 ± 1.3
msf-short          99.99 ± 0.01 (99.97) 167 ± 10 0.93 ± 0.03  5.4 ± 0.8
================== ==================== ======== ============ =============
