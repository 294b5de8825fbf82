.. Written by `utils/run figures` from doc/figures.toml.

::

    utils/sweep --first-run=9001 --runs=10 --nodes=50 --side=112 --radio=logdistance \
        --collisions=capture --hardware=typical --traffic=neighbors \
        --arrivals=poisson --duration=30 FLAGS

============================================ ==================== =========== ============
Flags                                        Delivered %          Delay ms    Radio mW
============================================ ==================== =========== ============
``--interval=4 --scheduler=two-phase``       99.95 ± 0.10 (99.59) 33 ± 3      5.12 ± 0.13
``--interval=4 --scheduler=csma``            99.75 ± 0.23 (99.02) 3 ± 1       35.40 ± 0.01
``--interval=0.25 --scheduler=two-phase``    99.93 ± 0.11 (99.55) 44 ± 6      7.83 ± 0.28
``--interval=0.25 --scheduler=csma``         94.01 ± 0.62 (92.65) 4 ± 1       35.45 ± 0.01
``--interval=0.0625 --scheduler=two-phase``  99.60 ± 0.42 (98.12) 921 ± 554   14.09 ± 0.51
``--interval=0.0625 --scheduler=csma``       72.26 ± 2.40 (67.45) 7 ± 1       35.59 ± 0.01
``--interval=0.03125 --scheduler=two-phase`` 58.07 ± 4.80 (50.56) 3,438 ± 324 14.99 ± 0.64
``--interval=0.03125 --scheduler=csma``      51.46 ± 2.79 (45.92) 11 ± 1      35.74 ± 0.01
============================================ ==================== =========== ============
