.. Written by `utils/run figures` from doc/figures.toml.

.. |rd-tdma-165| replace:: 0.378 ± 0.069
.. |rd-tdma| replace:: 1.01 ± 0.15
.. |rd-tdma-dynamic| replace:: 1.29 ± 0.22
.. |seconds-at-100| replace:: 2.52 ± 0.36
.. |seconds-at-1000| replace:: 0.252 ± 0.036
.. |messages| replace:: 13.56 ± 0.35
.. |messages-at-100| replace:: 33.12 ± 0.80
.. |messages-at-1000| replace:: 8.44 ± 0.21
.. |dslr-slots| replace:: 28.9 ± 1.8
.. |dslr-slots-early| replace:: 28.9 ± 1.8
.. |dslr-slots-unicast| replace:: 22.3 ± 1.9
.. |claim-slots| replace:: 25.9 ± 1.7
.. |drand-slots| replace:: 28.1 ± 1.6
.. |greedy-slots| replace:: 28.1 ± 1.4
.. |most-slots| replace:: 55.6 ± 1.9
.. |lossy-slots-before| replace:: 36.9 ± 1.5
.. |lossy-slots-after| replace:: 36.9 ± 1.5
.. |drand| replace:: 13.6 ± 1.1
.. |drand-published| replace:: 21.3 ± 3.4
.. |drand-fastest| replace:: 7.96 ± 0.87
.. |drand-fastest-200| replace:: 3.85 ± 0.28
.. |dtss| replace:: 6.6 ± 1.2
.. |dtss-100| replace:: 0.99 ± 0.22
.. |dslr| replace:: 4.79 ± 0.42
.. |dslr-100| replace:: 0.948 ± 0.097
.. |claim| replace:: 5.9 ± 1.1
.. |claim-200| replace:: 2.64 ± 0.56
.. |paper-failures| replace:: 0 of the 1,070 runs
