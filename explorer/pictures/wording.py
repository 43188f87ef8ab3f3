"""Numbers as the page and its figures write them."""

import math

from explorer.engine.tuning.validation import Validation


def number(value: float, digits: int = 3) -> str:
    """Short, and with a true minus sign."""
    if not math.isfinite(value):
        return "–"
    if 10**digits - 0.5 <= abs(value) < 1e7:
        return f"{value:,.0f}".replace("-", "−")
    if value == 0 or 1e-3 <= abs(value) < 1e7:
        return f"{value:.{digits}g}".replace("-", "−")
    mantissa, exponent = f"{value:.{min(digits, 3) - 1}e}".split("e")
    return f"{mantissa}e{int(exponent)}".replace("-", "−")


def rms_error(scores: Validation) -> str:
    """With its standard error, to the same last place if it reaches that."""
    rmse, spread = scores.rmse, scores.standard_error
    fewer = math.floor(math.log10(rmse)) - math.floor(math.log10(spread)) if spread > 0 else 0
    return f"{number(rmse)} ± {number(spread, max(1, 3 - fewer))}"


def duration(seconds: float) -> str:
    return f"{seconds:.1f} s" if seconds >= 1 else f"{max(1, round(seconds * 1000))} ms"
