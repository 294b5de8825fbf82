.. Written by `utils/run figures` from doc/figures.toml.

::

    utils/sweep --first-run=9001 --runs=10 --traffic=neighbors --interval=0 \
        --duration=2 FLAGS

==================================================== ========== ====================
Flags                                                Slots      Delivered %
==================================================== ========== ====================
``--nodes=300``                                      40.0 ± 1.7 99.97 ± 0.01 (99.95)
``--nodes=300 --hardware=typical``                   43.9 ± 2.2 99.85 ± 0.08 (99.65)
``--nodes=300 --ns3::TdmaMac::InterferenceMargin=0`` 28.2 ± 1.8 97.86 ± 0.24 (97.25)
``--nodes=300 --radio=shadowing``                    65.4 ± 2.7 99.48 ± 0.12 (99.25)
``--nodes=300 --radio=shadowing --hardware=typical`` 66.4 ± 2.4 99.89 ± 0.05 (99.80)
``--nodes=300 --hardware=typical --receiver=stock``  44.1 ± 2.8 87.69 ± 0.76 (85.91)
Intel, ``--hardware=typical``                        21.7 ± 1.1 99.88 ± 0.26 (98.87)
Grenoble, ``--hardware=typical``                     48.7 ± 1.7 99.84 ± 0.12 (99.51)
Intel, ``--radio=disk``                              15.8 ± 0.5 100
Grenoble, ``--radio=disk``                           34.1 ± 0.5 100
==================================================== ========== ====================
