"""Numbers as they read in a sentence."""

import math
import re
from collections.abc import Iterable
from decimal import ROUND_CEILING, Decimal


def counted(count: float, singular: str, plural: str | None = None) -> str:
    return f"{count:,.0f} {singular if round(count) == 1 else plural or singular + 's'}"


def people(count: float) -> str:
    return counted(count, "person", "people")


def capitalised(text: str) -> str:
    """Unlike `str.capitalize`, it leaves the other letters alone."""
    return text[:1].upper() + text[1:]


def kilometres(km: float) -> str:
    return f"{km:,.{1 if km >= 1 else 2}f} km"


def percent(fraction: float, *, beside: float | None = None) -> str:
    """Two decimals, or as many as it takes to tell the figure from the limit `beside` it."""
    decimals = 2
    if beside is not None and (difference := abs(fraction - beside) * 100) > 0:
        decimals = min(max(decimals, math.ceil(-math.log10(difference))), 10)
    return f"{fraction:z.{decimals}%}"


def signed(value: float, form: str = ".2%") -> str:
    """With a true minus sign, and with no sign on what rounds to zero."""
    text = format(abs(value), form)
    return text if not text.strip("0.%") else f"{'+' if value > 0 else '−'}{text}"


def share(fraction: float, *, beside: float = 0.5) -> str:
    """One decimal, or as many as keep it from reading as all, or as the threshold `beside` it."""
    if math.isnan(fraction):
        return "–"
    for decimals in range(1, 9):
        text = f"{fraction:z.{decimals}%}"
        if all(text != f"{limit:.{decimals}%}" or fraction == limit for limit in (beside, 1)):
            return text
    return f"{fraction:z.1%}"  # It differs only by the rounding of a sum.


def percent_at_most(fraction: float) -> str:
    """Two significant digits, rounded up, so that "no more than …" stays true."""
    value = max(Decimal(f"{fraction * 100:.10g}"), Decimal("0.001"))
    step = Decimal(1).scaleb(min(value.adjusted() - 1, 0))
    return f"{value.quantize(step, ROUND_CEILING).normalize():,f}%"


def in_natural_order(names: Iterable[str]) -> tuple[str, ...]:
    """District 2 before District 10."""

    def parts(name: str) -> list[tuple[int, str]]:
        return [(len(part) * part.isdecimal(), part) for part in re.split(r"(\d+)", name)]

    return tuple(sorted(names, key=parts))
