"""One line of the doctor's report."""

from dataclasses import dataclass
from enum import Enum


class Verdict(Enum):
    """A note costs accuracy or an option. A problem must be mended."""

    OK = "ok"
    NOTE = "note"
    PROBLEM = "PROBLEM"


@dataclass(frozen=True)
class Finding:
    """What was found, and unless it is fine, the cure."""

    verdict: Verdict
    text: str

    def __str__(self) -> str:
        return f"  {self.verdict.value:<8}{' '.join(self.text.split())}"


def ok(text: str) -> Finding:
    """Something that is as it should be."""
    return Finding(Verdict.OK, text)


def note(text: str) -> Finding:
    """Something that could be better."""
    return Finding(Verdict.NOTE, text)


def problem(text: str) -> Finding:
    """Something that must be mended."""
    return Finding(Verdict.PROBLEM, text)
