# SPDX-License-Identifier: GPL-2.0-only
"""Reads doc/figures.toml: the commands behind the manual's tables and plots. That file explains its own keys."""
import shlex
import tomllib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Mapping, Sequence

from .jobs import FILE_FLAGS, Flags, Job, UsageError
from .made_inputs import is_made, make_jobs_and_inputs
from .sweep import expand


@dataclass(frozen=True)
class Quantity:
    column: str
    over: str = ""
    scale: float = 1
    decimals: int = 0
    worst: str = ""


@dataclass(frozen=True)
class Column:
    title: str
    quantity: Quantity
    flags: str = ""


@dataclass(frozen=True)
class Line:
    """A row of a table, or a curve of a plot."""
    flags: str
    label: str = ""
    quick: bool = False

    @property
    def name(self) -> str:
        return self.label or f"``{self.flags}``"


@dataclass(frozen=True)
class Entry:
    """A table, a plot, or all that one of the other tools makes."""
    name: str
    flags: str = ""
    lines: Sequence[Line] = ()
    kind: str = "table"
    columns: Sequence[Column] = ()
    heading: str = "Flags"
    arguments: str = ""
    quotes: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class FigureList:
    entries: Sequence[Entry]
    seeds: range
    data: Path
    out: Path

    def settings(self, *parts: str) -> list[Flags]:
        """Later parts override the flags of earlier ones. A list of values gives several settings, as in a sweep."""
        words = {word.partition("=")[0]: word for part in parts for word in shlex.split(part)}
        return expand(list(words.values()))

    def jobs(self, *parts: str) -> list[Job]:
        return [job for flags in self.settings(*parts) for job in self.jobs_with(flags)]

    def jobs_with(self, flags: Flags) -> list[Job]:
        found = {name: str(self.data / value) if name in FILE_FLAGS and not is_made(name, value) else value
                 for name, value in flags.items()}
        return make_jobs_and_inputs(self.out, found, self.seeds)


def read_list(path: Path, data: Path, out: Path) -> FigureList:
    try:
        top = tomllib.loads(path.read_text(encoding="utf-8"))
        quantities = {name: Quantity(**keys) for name, keys in top["quantity"].items()}
        for quantity in quantities.values():
            if quantity.worst not in ("", "least", "most"):
                raise UsageError(f"{path}: worst is 'least' or 'most', and not '{quantity.worst}'")
        entries = []
        for name, keys in top["entry"].items():
            listed = keys.pop("lines", [])
            lines = [Line(**line) for line in (top.get("lines", {})[listed] if isinstance(listed, str) else listed)]
            columns = [Column(quantity=quantities[column.pop("quantity")], **column)
                       for column in keys.pop("columns", [])]
            entries.append(Entry(name, lines=lines, columns=columns, **keys))
        return FigureList(entries, range(top["first_seed"], top["first_seed"] + top["runs"]), data, out)
    except KeyError as error:
        raise UsageError(f"{path}: {error} is not defined") from error
    except (ValueError, TypeError, AttributeError) as error:
        raise UsageError(f"{path}: {error}") from error
