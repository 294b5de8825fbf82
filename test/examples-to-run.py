# SPDX-License-Identifier: GPL-2.0-only
# What ns-3's test.py runs: the program with its arguments, whether to run it, and whether under valgrind too.
cpp_examples = [
    ("tdma-central-tsch", "True", "True"),
    ("tdma-collect-over-6lowpan", "True", "False"),
    ("tdma-collect-to-a-sink", "True", "True"),
    ("tdma-own-scheduler", "True", "True"),
    ("tdma-own-tsch-scheduler", "True", "False"),
    ("tdma-repair-after-changes", "True", "True"),
    ("tdma-report-over-6lowpan --mac=stock", "True", "False"),
    ("tdma-rpl-network", "True", "False"),
    ("tdma-schedule-a-grid --width=4", "True", "True"),
    ("tdma-sim --nodes=12 --side=60 --duration=2 --pcap", "True", "True"),
    ("tdma-sim --nodes=12 --side=60 --duration=2 --pcap --scheduler=csma --battery=0.01", "True", "True"),
    ("tdma-udp-over-6lowpan", "True", "False"),
    ("tdma-udp-over-6lowpan --stock", "True", "False"),
    ("tdma-watch-the-set-up", "True", "True"),
]

python_examples = []
