.. Written by `utils/run figures` from doc/figures.toml.

::

    utils/sweep --first-run=9001 --runs=10 --nodes=300 --hardware=typical \
        --traffic=none FLAGS

======================================== ========== ========== =================
Flags                                    Slots      Slotframe  Ready, s
======================================== ========== ========== =================
``--keep-reducing=0.1 --duration=10``    43.3 ± 2.3 43.9 ± 2.2 17.3 ± 1.9 (22.1)
``--keep-reducing=0.1 --duration=180``   37.7 ± 2.1 41.8 ± 2.0 17.3 ± 1.9 (22.1)
``--keep-reducing=0.1 --duration=600``   35.6 ± 1.7 35.7 ± 1.6 17.3 ± 1.9 (22.1)
``--keep-reducing=0.1 --duration=3600``  34.7 ± 1.9 34.7 ± 1.9 17.3 ± 1.9 (22.1)
``--scheduler=central --hardware=ideal`` 32.2 ± 1.9 32.2 ± 1.9 0.0
======================================== ========== ========== =================
