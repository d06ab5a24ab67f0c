"""Reads a chain: some stages, and then a coder that takes the payloads."""

from collections.abc import Sequence

from dunary._archive.format.errors import Malformed, UnknownStage
from dunary._archive.format.plans import Chain, Payload
from dunary._archive.stages.bins import BinCoder
from dunary._archive.stages.constant import Constant
from dunary._archive.stages.decimal import Decimal
from dunary._archive.stages.dictionary import Dictionary
from dunary._archive.stages.factor import Factor
from dunary._archive.stages.lanes import LaneCoder
from dunary._archive.stages.predict import Predict
from dunary._archive.stages.stage import Coder, Stage
from dunary._archive.stages.steps import Steps
from dunary._bits.values import Array

STAGES: dict[str, type[Stage]] = {
    stage.NAME: stage for stage in (Decimal, Factor, Dictionary, Steps, Predict)
}
CODERS: dict[str, type[Coder]] = {coder.NAME: coder for coder in (BinCoder, LaneCoder, Constant)}


def _check_names(names: list[str]) -> None:
    for name in names:
        if name not in STAGES and name not in CODERS:
            raise UnknownStage(name)
    if not names or names[-1] not in CODERS or not CODERS.keys().isdisjoint(names[:-1]):
        raise Malformed("a chain must have one coder, at its end")
    if len(set(names)) < len(names) or Predict.NAME in names[:-2]:
        raise Malformed("a chain has a stage twice, or predicts before its last stage")


class ChainReader:
    """A checked chain, for ``count`` values of ``width`` bytes. Its payloads begin at ``first``.

    It restores a column in two halves, because a later field may need it as it is between them.
    """

    def __init__(self, chain: Chain, count: int, width: int, first: int) -> None:
        _check_names([link.name for link in chain])
        *links, last = chain
        self.stages: list[tuple[Stage, list[ChainReader]]] = []
        self.prediction: Predict | None = None
        start = first
        for link in links:
            stage = STAGES[link.name].read(link, count, width)
            sides = []
            for side in link.sides:
                sides.append(ChainReader(side, stage.side_count(count), width, start))
                start = sides[-1].payloads.stop
            if isinstance(stage, Predict):
                self.prediction = stage
            else:
                self.stages.append((stage, sides))
            width = stage.width_after(width)
        self.coder = CODERS[last.name](last, count, width)
        self.of_the_coder = slice(start, start + last.payload_count)
        self.payloads: slice = slice(first, self.of_the_coder.stop)  # its sides' too

    def describe(self) -> list[str]:
        prediction = [self.prediction] if self.prediction else []
        stages = [*(stage for stage, _ in self.stages), *prediction]
        return [*(stage.describe() for stage in stages), self.coder.describe()]

    def first_half(self, payloads: Sequence[Payload], drivers: Sequence[Array] = ()) -> Array:
        """Undo the coder, and any prediction. The result is this field as a driver."""
        column = self.coder.decoded(payloads[self.of_the_coder])
        return self.prediction.back(column, drivers) if self.prediction else column

    def second_half(self, payloads: Sequence[Payload], column: Array) -> Array:
        for stage, sides in reversed(self.stages):
            side_columns = []
            for side in sides:
                side_columns.append(side.second_half(payloads, side.first_half(payloads)))
            column = stage.back(column, side_columns)
        return column
