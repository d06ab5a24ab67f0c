"""Holds the installed code to what the paper printed."""

from collections.abc import Iterator
from typing import NamedTuple

from dunary._paper.claims import CLAIMS, Note


class Finding(NamedTuple):
    section: str
    claim: str
    verdict: str  # "holds", "corrected" or "FAILS"
    detail: str

    def sentence(self) -> str:
        detail = f" ({self.detail})" if self.detail else ""
        return f"{self.claim}: {self.verdict}{detail}"


def findings() -> Iterator[Finding]:
    for section, claim, check in CLAIMS:
        try:
            detail = check()
        except Exception as error:  # broken code may raise anything
            yield Finding(section, claim, "FAILS", str(error) or type(error).__name__)
        else:
            if isinstance(detail, Note):
                yield Finding(section, claim, "holds", f"note: {detail}")
            else:
                yield Finding(section, claim, "corrected" if detail else "holds", detail or "")
