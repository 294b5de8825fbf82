# SPDX-License-Identifier: GPL-2.0-only
"""Sweeps, plots and benchmarks on top of tdma-sim."""
