.. Written by `utils/run figures` from doc/figures.toml.

::

    utils/sweep --first-run=9001 --runs=10 --routing=tree --acks --retries=7 \
        --hardware=typical --duration=600 --nodes=100 --side=150 --connected \
        --sink=center --wifi=1,6,11 --interval=20 FLAGS

==================== ==================== ============= ============ =============
Flags                Delivered %          Delay ms      Radio on %   Ready, s
==================== ==================== ============= ============ =============
``--rf-channels=16`` 99.98 ± 0.04 (99.87) 319 ± 68      13.30 ± 0.24 54 ± 13 (80)
``--rf-channels=1``  95.35 ± 6.66 (74.44) 3,089 ± 4,133 13.28 ± 0.65 75 ± 22 (130)
==================== ==================== ============= ============ =============
