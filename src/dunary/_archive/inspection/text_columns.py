"""Describes the columns of some text for ``inspect``."""

from collections.abc import Sequence
from dataclasses import dataclass

from dunary._archive.format.plans import Payload
from dunary._archive.inspection.chains import chain_of, stored_size_of
from dunary._archive.stages.cells import END_SIZE, CellsInverse
from dunary._archive.stages.patterns import PatternsInverse
from dunary._archive.stages.trees import Branch
from dunary._kernels.text import MINUTE, YEAR, Kind, Slot


@dataclass(frozen=True)
class ColumnSummary:
    name: str  # or nothing
    place: int  # in a line or a list, from 1; or 0 if it has no one place
    kind: str
    chain: list[str]
    size: int
    stored_size: int


def _kind(slot: Slot) -> str:
    if slot.kind == Kind.TIME:
        fields = {YEAR: "date", MINUTE: "time"}
        return "-".join([word for code, word in fields.items() if code in slot.template])
    if slot.kind == Kind.FIXED:
        return "decimal" if slot.scale else "integer"
    return "float" if slot.kind == Kind.FLOATING else "float64"


def found_in(branch: Branch, payloads: Sequence[Payload]) -> list[ColumnSummary]:
    """The first is for the cells that fit no column."""
    if not isinstance(branch.stage, CellsInverse):
        return []
    found = []
    for (place, name), child in zip(branch.stage.labels, branch.children, strict=True):
        kind, size, coded = "text", child.size, child
        if isinstance(stage := child.stage, PatternsInverse):
            kind = " + ".join([_kind(each.slot) for each in stage.fillings]) or "strings"
            size -= END_SIZE * stage.cell_count
            coded = max(child.children[1:], key=lambda each: stored_size_of(each, payloads))
        sizes = (size, stored_size_of(child, payloads))
        shown = name.decode(errors="backslashreplace")
        found.append(ColumnSummary(shown, place, kind, chain_of(coded, payloads), *sizes))
    return found
