.. Written by `utils/run figures` from doc/figures.toml.

::

    utils/run figures --only cells-repair

============================================================== =================
Change                                                         Repair, s
============================================================== =================
the relay with most nodes behind it fails, at ``--interval=1`` 3.2 ± 1.2 (6.0)
a leaf is switched on, at ``--interval=10``                    18.1 ± 2.5 (22.4)
the sink is on again after 5 s off, at ``--interval=10``       42.0 ± 5.4 (57.9)
============================================================== =================
