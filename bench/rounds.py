"""Rivals that take turns, so that a noisy minute hits them alike, and how their figures are put."""

import statistics
import sys
from collections.abc import Callable

Figures = dict[str, float]
Rounds = dict[str, list[float]]  # each figure, round by round


def alternate(rivals: dict[str, Callable[[], Figures]], rounds: int) -> dict[str, Rounds]:
    results: dict[str, Rounds] = {name: {} for name in rivals}
    for number in range(1, rounds + 1):
        for name, run in rivals.items():
            figures = run()
            print(f"round {number}, {name}: {figures}", file=sys.stderr)
            for key, value in figures.items():
                results[name].setdefault(key, []).append(value)
    return results


def brief(value: float, digits: int = 3) -> str:
    return f"{float(f'{value:.{digits}g}'):g}"


def spread(values: list[float], digits: int = 3) -> str:
    """The median, with the range."""
    median, lowest, highest = (brief(of(values), digits) for of in (statistics.median, min, max))
    return f"{median} ({lowest} to {highest})"


def ratio(ours: list[float], theirs: list[float]) -> str:
    """Round by round. They agree if each is within a factor of two of their median."""
    ratios = [one / other for one, other in zip(ours, theirs, strict=True)]
    median = statistics.median(ratios)
    if all(median / 2 <= each <= median * 2 for each in ratios):
        return spread(ratios, 2)
    return "the rounds disagree: " + ", ".join(brief(each, 2) for each in sorted(ratios))
