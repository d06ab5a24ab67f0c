"""What ``explain`` returns: each encoding, in the parts that the paper shows."""

import re
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from dunary import drop_t, simmons
from dunary._algebra.construct import construct, deconstruct
from dunary._algebra.transform import encode
from dunary._bits import values
from dunary._bits.values import Bits
from dunary._paper.layout import CODES, RUNS, Layout


class Rewriting(NamedTuple):
    """Some runs, and the unary codes of their lengths."""

    runs: list[str]
    terminus: int
    codes: list[str]


def _rewriting(plain: str, terminus: int) -> Rewriting:
    runs = re.findall("0+|1+", plain)
    codes = [str(terminus).ljust(len(run), str(1 - terminus)) for run in runs]
    return Rewriting(runs, terminus, codes)


def _dropped(layout: Layout, coded: str) -> Iterator[str]:
    return layout.line("Drop the terminus", f"{coded} leaves {coded[1:] or 'nothing'}")


class Explanation:
    """It prints as the paper lays it out. ``remake`` gives it again, for a pickle."""

    result: Any

    def __init__(self, given: Bits, decode: bool, remake: Callable[[Any], Any]) -> None:
        self._given = given
        self._decode = decode
        self._remake = remake

    def _result_text(self) -> str:
        width = self._given.width if type(self.result) is int else None
        return values.read(self.result, width).text()

    def _working(self, layout: Layout) -> Iterator[str]:
        raise NotImplementedError

    def _lines(self, layout: Layout, first_label: str, last_label: str) -> Iterator[str]:
        yield from layout.line(first_label, self._given.text())
        yield from self._working(layout)
        yield from layout.line(last_label, self._result_text())

    def __repr__(self) -> str:
        return "\n".join(self._lines(Layout(), "String", "Result"))

    def __reduce__(self) -> tuple[Any, ...]:
        return self._remake, (self._given.value(),)


class Step(Explanation):
    """One step: its ``runs``, their ``codes``, the codes' ``terminus``, and the ``result``."""

    def __init__(self, given: Bits, decode: bool, remake: Callable[[Any], Any], ref: int) -> None:
        super().__init__(given, decode, remake)
        self._ref = ref
        self.result = encode(given.value(), -1 if decode else 1, ref=ref, width=given.width)
        plain = self._result_text() if decode else given.text()
        self.runs, self.terminus, self.codes = _rewriting(plain, int(plain[-1 - ref]))

    def _working(self, layout: Layout) -> Iterator[str]:
        bit = f"bit {self._ref} from the right"
        origin = "the string's first bit" if self._decode else f"copied from {bit}"
        yield from layout.line("Terminus", f"{self.terminus}, {origin}")
        rows = {RUNS: self.runs, CODES: self.codes}
        yield from layout.one_above_another(dict(reversed(rows.items())) if self._decode else rows)
        if self._decode:
            rule = f"the segments alternate, so that {bit} is {self.terminus}"
            yield from layout.line("Parity", rule)


class DropT(Explanation):
    """Drop-T: its ``terminus``, its ``rounds`` in order, and the ``result``."""

    def __init__(
        self, given: Bits, decode: bool, remake: Callable[[Any], Any], terminus: int
    ) -> None:
        super().__init__(given, decode, remake)
        self.terminus = terminus
        transform = drop_t.decode if decode else drop_t.encode
        value: Any = given.value()
        self.result = transform(value, terminus=terminus, width=given.width, axis=None)
        self.rounds: list[Rewriting] = []
        plain = self._result_text() if decode else given.text()
        while plain:
            self.rounds.append(_rewriting(plain, terminus))
            plain = "".join(self.rounds[-1].codes)[1:]
        if decode:  # which goes through the same rounds from the other end
            self.rounds.reverse()

    def _working(self, layout: Layout) -> Iterator[str]:
        yield from layout.line("Terminus", f"{self.terminus}, in every round")
        for number, (runs, _, codes) in enumerate(self.rounds, 1):
            plain = "".join(runs)
            coded = "".join(codes)
            yield ""
            if self._decode:
                yield from layout.line(f"Round {number}", f"a terminus in front gives {coded}")
                yield from layout.one_above_another({CODES: codes, RUNS: runs})
                bit = f"the string's bit {number - 1} from the right"
                yield from layout.line("Parity", f"{plain} ends in {plain[-1]}, {bit}")
            else:
                yield from layout.line(f"Round {number}", f"{plain} exports {plain[-1]}")
                yield from layout.one_above_another({RUNS: runs, CODES: codes})
                yield from _dropped(layout, coded)
        yield ""


class Construction(Explanation):
    """A construction: the ``parity`` that ends each of its two ``halves``, and the ``result``."""

    def __init__(
        self, given: Bits, decode: bool, remake: Callable[[Any], Any], parity: int
    ) -> None:
        super().__init__(given, decode, remake)
        self.parity = parity
        source: Any = given.text() if given.kind == "int" else given.value()
        self.result = (deconstruct if decode else construct)(source, parity=parity)
        long = given.text() if decode else self._result_text()
        middle = len(long) // 2
        self.halves = [_rewriting(long[:middle], 0), _rewriting(long[middle:], 1)]

    def _working(self, layout: Layout) -> Iterator[str]:
        yield from layout.line("Parity", f"{self.parity}, the last bit of each half")
        for name, (runs, terminus, codes) in zip(("First", "Second"), self.halves, strict=True):
            plain = "".join(runs)
            coded = "".join(codes)
            yield ""
            if self._decode:
                yield from layout.line(f"{name} half", f"{plain}, with terminus {terminus}")
                yield from layout.one_above_another({RUNS: runs, CODES: codes})
                yield from _dropped(layout, coded)
            else:
                yield from layout.line(f"{name} half", f"a {terminus} in front gives {coded}")
                yield from layout.one_above_another({CODES: codes, RUNS: runs})
                yield from layout.line("Joined", plain)
        yield ""


class Simmons(Explanation):
    """Simmons' encoding: the bits that are XORed in from ``before``, and the ``result``."""

    def __init__(self, given: Bits, decode: bool, remake: Callable[[Any], Any]) -> None:
        super().__init__(given, decode, remake)
        value: Any = given.value()
        self.result = (simmons.decode if decode else simmons.encode)(value, width=given.width)
        running = given.text() if decode else self._result_text()
        self.before = f"0{running[:-1]}"

    def _working(self, layout: Layout) -> Iterator[str]:
        other = "the one before it" if self._decode else "the result's bit before it"
        yield from layout.line("Rule", f"XOR each bit with {other}")
        rows = {"Bits": self._given.text(), "Bits before": self.before, "XOR": self._result_text()}
        yield from layout.one_above_another({label: list(bits) for label, bits in rows.items()})
        if self._given.text().startswith("1"):
            way = "on" if self._decode else "back"
            yield from layout.line("As DUE", f"it starts with 1, so this is a step {way} at ref -1")


class Steps(Explanation):
    """Several ``steps`` in turn, each an explanation of its own, and the last ``result``."""

    def __init__(self, given: Bits, remake: Callable[[Any], Any], steps: list[Any]) -> None:
        super().__init__(given, False, remake)
        self.steps = steps
        self.result = steps[-1].result if steps else given.value()

    def _working(self, layout: Layout) -> Iterator[str]:
        for number, step in enumerate(self.steps, 1):
            yield ""
            yield from step._lines(layout, f"Step {number}", "Gives")  # noqa: SLF001
        yield ""
