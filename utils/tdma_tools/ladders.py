# SPDX-License-Identifier: GPL-2.0-only
"""The settings of the rivals that utils/tune searches, and the values that it tries."""
from dataclasses import dataclass

from .jobs import UsageError

SCHEDULERS = ("csma", "tsch-minimal", "orchestra", "alice", "a3", "msf")


@dataclass(frozen=True)
class Ladder:
    """A name with a capital is an attribute of TdmaMac, and any other a flag."""
    name: str
    values: str  # in their order, with the default in brackets
    aims: str = "load power start"

    @property
    def default(self) -> str:
        return self.values.partition("(")[2].partition(")")[0]

    def beyond(self, value: str, step: int) -> list[str]:
        """The values above this one, or with a step of -1 those below, the nearest first."""
        values = [word.strip("()") for word in self.values.split()][::step]
        if value not in values:
            raise UsageError(f"{self.name} must start from one of {self.values}")
        return values[values.index(value) + 1:]


# Lengths of frames are odd, so that a cell hops over all channels.
UNICAST_FRAMES = "1 3 5 7 11 (17) 29 53 101 199"
COMMON_FRAMES = "3 7 13 (31) 61 127 251 509"
BEACON_FRAMES = "23 47 97 197 (397) 797"
TSCH = [Ladder("slot", "(auto) ours", "power start"),
        Ladder("TschBurst", "(1) 4 16 64", "load"),
        Ladder("TschMaxBe", "1 3 (5) 7", "load start"),
        Ladder("TschBeaconPeriod", "1 4 (16) 64 256"),
        Ladder("TschKeepAlive", "20 (60) 180", "power"),
        Ladder("rf-channels", "4 (16)")]
MINIMAL_CELL = [Ladder("TschBeaconShare", "0.1 (0.25) 0.5 1", "start")]
OWN = {
    "csma": [Ladder("retries", "(3) 5 7"), Ladder("csma-max-be", "(5) 8"), Ladder("csma-min-be", "2 (3) 4 5 6 7 8"),
             Ladder("csma-backoffs", "3 (4) 5")],
    "tsch-minimal": [Ladder("MinimalFrame", "1 3 (7) 11 17 29 53"), *MINIMAL_CELL],
    "orchestra": [Ladder("OrchestraUnicastFrame", UNICAST_FRAMES),
                  Ladder("OrchestraRootFrame", "(0) 7 3 1", "load power"),
                  Ladder("OrchestraSenderBased", "(0) 1"), Ladder("OrchestraCommonFrame", COMMON_FRAMES),
                  Ladder("OrchestraBeaconFrame", BEACON_FRAMES, "power start")],
    "alice": [Ladder("AliceUnicastFrame", UNICAST_FRAMES), Ladder("AliceCommonFrame", COMMON_FRAMES),
              Ladder("AliceBeaconFrame", BEACON_FRAMES, "power start")],
    "a3": [Ladder("A3ZoneSlots", "1 3 (5) 11 23 47 97"), Ladder("A3ZoneBits", "1 2 (3) 4"),
           Ladder("A3CommonFrame", "3 7 (17) 31 61 127 251 509"),
           Ladder("A3BeaconFrame", BEACON_FRAMES, "power start")],
    "msf": [Ladder("MsfFrame", "11 23 53 (101) 199 397"), Ladder("MsfMaxNumCells", "8 16 32 (100)", "load"),
            Ladder("MsfHigh", "0.4 0.6 (0.75) 0.9", "load"), Ladder("MsfLow", "0.1 (0.25)", "load"), *MINIMAL_CELL]}


def find_ladders(scheduler: str, aim: str) -> list[Ladder]:
    ladders = OWN[scheduler] if scheduler == "csma" else [TSCH[0], *OWN[scheduler], *TSCH[1:]]
    return [ladder for ladder in ladders if aim in ladder.aims.split()]
