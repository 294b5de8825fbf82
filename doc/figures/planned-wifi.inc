.. Written by `utils/run figures` from doc/figures.toml.

::

    utils/sweep --first-run=9001 --runs=10 --nodes=100 --side=150 --connected \
        --sink=center --wifi=1,6,11 --hardware=typical --arrivals=poisson --acks \
        --interval=10 --warmup=600 --duration=200 --hopping=15,20,25,26 FLAGS

====================================================== ==================== ======== ===========
Flags                                                  Delivered %          Delay ms Radio mW
====================================================== ==================== ======== ===========
``--scheduler=cells --delay-goal=0.012``               100                  91 ± 14  0.78 ± 0.05
``--scheduler=cells``                                  99.99 ± 0.02 (99.95) 112 ± 11 0.71 ± 0.04
``--scheduler=orchestra --preset=short --routing=rpl`` 99.93 ± 0.06 (99.79) 60 ± 5   1.08 ± 0.02
``--scheduler=msf --preset=short --routing=rpl``       99.99 ± 0.03 (99.90) 199 ± 13 0.51 ± 0.01
====================================================== ==================== ======== ===========
