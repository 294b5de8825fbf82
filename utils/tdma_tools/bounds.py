# SPDX-License-Identifier: GPL-2.0-only
"""The paper's analytical bounds. doc/validation.rst derives them again."""
import itertools
import math


def rd_tdma_rounds(nodes: int, slots: float) -> float:
    """The expected attempts of the slowest node, if each succeeds with the least probability (S + 2) / 4S."""
    failure = 1 - (slots + 2) / (4 * slots)
    terms = (1 - (1 - failure**attempts) ** nodes for attempts in itertools.count())
    return sum(itertools.takewhile(lambda term: term > 1e-9, terms))


def rd_tdma_seconds(nodes: int, slots: float, unit_s: float) -> float:
    """Equation 18, with one message as the time unit and no time for computing."""
    return (slots + 1) * unit_s * rd_tdma_rounds(nodes, slots)


def dslr_rounds(slots: float, diameter: float, loss: float) -> float:
    """Equation 23. Its logarithm is that of the first slot, which is at most S."""
    return math.log(slots) * diameter / float((1 - loss) ** (4 * slots))
