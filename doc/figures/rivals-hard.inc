.. Written by `utils/run figures` from doc/figures.toml.

::

    utils/sweep --first-run=9001 --runs=10 --hardware=typical --arrivals=poisson \
        --acks --warmup=120 --duration=120 FLAGS

================== ==================== ====================== ===================== ====================
Scheme             Grenoble             Testbed                Wi-Fi                 Queries
================== ==================== ====================== ===================== ====================
cells              99.97 ± 0.05 (99.83) 98.24 ± 1.45 (95.64) † 99.99 ± 0.02 (99.91)  100
two-phase          96.75 ± 3.19 (85.33) 97.11 ± 2.04 (90.56) † 83.79 ± 18.66 (30.61) 93.29 ± 5.95 (77.41)
csma-tuned         99.35 ± 1.48 (93.50) 99.85 ± 0.12 (99.66)   98.76 ± 0.65 (97.27)  99.99 ± 0.02 (99.91)
tsch-minimal-short 99.93 ± 0.07 (99.82) 99.67 ± 0.29 (98.83)   98.62 ± 0.63 (97.26)  99.99 ± 0.02 (99.91)
orchestra-short    99.97 ± 0.05 (99.83) 99.63 ± 0.37 (98.63)   99.82 ± 0.12 (99.61)  99.39 ± 0.58 (97.30)
msf-short          99.98 ± 0.04 (99.84) 99.04 ± 0.80 (96.18) † 99.91 ± 0.07 (99.76)  100
================== ==================== ====================== ===================== ====================

† Some runs ended with a conflict, or with a node that had no slot or no route. They are in the means: 3 of 10 for cells with ``--links=testbed_dense.txt.gz --replay --hopping=15,25,26,20 --interval=6``; 3 of 10 for two-phase with ``--links=testbed_dense.txt.gz --replay --hopping=15,25,26,20 --interval=6``; 1 of 10 for msf-short with ``--links=testbed_dense.txt.gz --replay --hopping=15,25,26,20 --interval=6``.
