"""Errors that a user can mend. Anything else that is raised is our own fault."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from damrisk_xl.base.text import joined, render


@dataclass(frozen=True)
class Problem:
    """One thing wrong: where (`Sheet!Cell`, a key or a file), then the cause and what would be right."""

    place: str
    message: str

    @property
    def text(self) -> str:
        return joined([self.place, self.message], ": ") if self.place else self.message


class InputError(ValueError):
    """Bad input, with every problem found. The command line prints them and exits with 2."""

    def __init__(self, problems: Iterable[Problem], language: str | None = None) -> None:
        self.problems = tuple(dict.fromkeys(problems))
        self.language = language  # of the workbook that was being read, where known
        super().__init__("\n".join(problem.text for problem in self.problems))

    def __reduce__(self) -> tuple[Any, ...]:
        return InputError, (self.problems, self.language)

    def lines(self, language: str | None = None) -> list[str]:
        return [render(problem.text, language or self.language or "en") for problem in self.problems]


class Refusal(InputError):
    """One problem. Code that does not know the place leaves it out, and its caller adds it."""

    def __init__(self, message: str, place: str = "") -> None:
        self.message = message
        super().__init__([Problem(place, message)])


class Cancelled(Exception):
    """The user stopped the run."""
