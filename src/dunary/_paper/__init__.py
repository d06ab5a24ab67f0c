"""Holds the installed code to what the paper printed."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from dunary._paper.claims import CLAIMS, Claim, Note


class Finding(NamedTuple):
    section: str
    claim: str
    verdict: str  # "holds", "corrected" or "FAILS"
    detail: str
    command: str

    def sentence(self) -> str:
        detail = f" ({self.detail})" if self.detail else ""
        return f"{self.claim}: {self.verdict}{detail}"


def _key(section: str) -> str:
    return section.lower().replace(" ", "").removeprefix("section").removesuffix("work")


def _names(section: str) -> tuple[str, str]:
    return _key(section), _key(re.split("[. ]", section)[0])


def claims_of(section: str | None) -> list[Claim]:
    """A section has the claims of its subsections too. None is the whole paper."""
    if section is None:
        return CLAIMS
    found = [each for each in CLAIMS if _key(section) in _names(each.section)]
    if not found:
        known = ", ".join(dict.fromkeys(each.section for each in CLAIMS))
        raise ValueError(f"no claims are in a section {section!r:.40}; they are in {known}")
    return found


def _verdict(claim: Claim) -> tuple[str, str]:
    try:
        detail = claim.check()
    except Exception as error:  # broken code may raise anything
        return "FAILS", str(error) or type(error).__name__
    if isinstance(detail, Note):
        return "holds", f"note: {detail}"
    return ("corrected", detail) if detail else ("holds", "")


def findings(claims: Sequence[Claim] = CLAIMS) -> Iterator[Finding]:
    for claim in claims:
        yield Finding(claim.section, claim.text, *_verdict(claim), claim.command)
