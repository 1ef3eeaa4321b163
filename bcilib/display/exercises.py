"""Checking a student's function, and saying what is wrong with it."""

from collections.abc import Callable, Mapping
from copy import deepcopy
from typing import Any

import numpy as np

CHECKS: dict[str, Callable[..., None]] = {}


class WrongAnswer(Exception):
    """Carries the hint for the student."""


class Verdict(int):
    """True or false, and shown as nothing, since ``check`` has already spoken."""

    def _ipython_display_(self) -> None:
        pass


def exercise(test: Callable[..., None]) -> Callable[..., None]:
    """Register a test for the student's function of the same name."""
    CHECKS[test.__name__] = test
    return test


def expect(
    answer: Any, right: Any, hint: str, slips: Mapping[str, Any] | None = None
) -> None:
    """Compare with the right value. ``slips`` maps hints to common wrong values."""
    if answer is None:
        raise WrongAnswer("It returns nothing. Is a `return` missing?")
    for message, wrong in (slips or {}).items():
        if _same(answer, wrong):
            raise WrongAnswer(message)
    if np.shape(answer) != np.shape(right):
        raise WrongAnswer(
            f"It returns shape {np.shape(answer)}, not {np.shape(right)}. {hint}"
        )
    if not _same(answer, right):
        raise WrongAnswer(f"The values are off. {hint}")


def check(function: Callable[..., Any]) -> Verdict:
    """Print a verdict on an exercise. It never raises, so a notebook runs on."""
    from bcilib.display import checks  # noqa: F401  (fills CHECKS)

    name = getattr(function, "__name__", repr(function))
    try:
        if name not in CHECKS:
            raise WrongAnswer("No exercise has this name. Keep the name of the stub.")
        CHECKS[name](lambda *args: function(*deepcopy(args)))
    except NotImplementedError:
        verdict = "Not solved yet."
    except WrongAnswer as wrong:
        verdict = f"Not yet. {wrong}"
    except Exception as error:
        verdict = f"Not yet. It raised {type(error).__name__}: {error}"
    else:
        verdict = "Correct."
    print(f"{name}: {verdict}")
    return Verdict(verdict == "Correct.")


def _same(a: Any, b: Any) -> bool:
    return np.shape(a) == np.shape(b) and bool(np.allclose(a, b, rtol=1e-6, atol=1e-9))
