"""Numbers as LaTeX mathematics, with only the digits that their intervals support."""

import math

# Numbers from here up to a million are written out, and others get a power of ten.
_SMALLEST_PLAIN = 1e-3
_LARGEST_PLAIN = 1e6
# The two sides of an interval are given as one if neither is over this many times the other.
_NEARLY_EQUAL = 1.3


def number(value: float, digits: int = 4) -> str:
    r"""A number with no interval, to so many significant digits. A whole number keeps all of its.

    >>> print(number(0.7041163), number(2.5e-7), number(12345.6))
    0.7041 2.5\times10^{-7} 12346
    """
    if isinstance(value, int) or value == 0:
        return str(int(value))
    if math.isinf(value):
        return r"\infty" if value > 0 else r"-\infty"
    if _SMALLEST_PLAIN <= abs(value) < _LARGEST_PLAIN:
        return f"{value:.{max(digits, _decade(value) + 1)}g}"
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    if abs(float(mantissa)) == 1:
        return f"{'-' if value < 0 else ''}10^{{{int(exponent)}}}"
    return _times_ten_to(f"{float(mantissa):.{digits}g}", int(exponent))


def with_interval(value: float, low: float | None, high: float | None) -> str:
    r"""A value and its 95% interval, both rounded at the first digit of the interval's half-width.

    A half-width that starts with 1 or 2 keeps a second digit. A rate of 0 shows as its bound.

    >>> print(with_interval(0.312345, 0.3081, 0.3166), with_interval(497, 490, 499))
    0.312 \pm 0.004 497^{+2}_{-7}
    >>> print(with_interval(4.83e-5, 4.6e-5, 5.07e-5), with_interval(0.0, 0.0, 3.61e-6))
    (4.83 \pm 0.24)\times10^{-5} {<}\,3.7\times10^{-6}
    >>> print(with_interval(0.0126, 0.0105, 0.0783))
    0.013^{+0.066}_{-0.002}
    """
    if low == high or not math.isfinite(value):
        return number(value)
    if low is None or high is None:
        sign, end = (r"\ge", low) if high is None else (r"\le", high)
        assert end is not None
        return rf"{number(value, 3)}\;({{{sign}}}\,{number(end, 3)})"
    if not low <= value <= high:
        return rf"{number(value, 3)}\;[{number(low, 3)}, {number(high, 3)}]"
    if value == low == 0:
        unit = 10.0 ** (_decade(high) - 1)
        return rf"{{<}}\,{number(math.ceil(round(high / unit, 9)) * unit, 2)}"
    return _plus_minus(value, below=value - low, above=high - value)


def _plus_minus(value: float, below: float, above: float) -> str:
    narrow, wide = sorted([below, above])
    is_even = wide <= _NEARLY_EQUAL * narrow
    size = abs(value) or wide
    # However wide the interval is, the value keeps its first digit.
    last_place = min(_last_place((below + above) / 2), _decade(size))
    if 0 < narrow < 10.0**last_place / 2:
        last_place -= 1  # The short side of a lopsided interval would print as 0.
    if isinstance(value, int):
        last_place = max(last_place, 0)
    is_plain = _SMALLEST_PLAIN <= size < _LARGEST_PLAIN
    exponent = 0 if is_plain else _decade(size)

    def digits(amount: float) -> str:
        decimals = exponent - last_place
        return f"{round(amount / 10.0**exponent, decimals):z.{max(decimals, 0)}f}"

    if is_even or digits(below) == digits(above):
        words = rf"{digits(value)} \pm {digits(wide)}"
        return words if is_plain else _times_ten_to(f"({words})", exponent)
    words = f"{digits(value)}^{{+{digits(above)}}}_{{-{digits(below)}}}"
    return words if is_plain else _times_ten_to(words, exponent)


def _last_place(half_width: float) -> int:
    """The power of ten of the last digit that is worth printing."""
    return _decade(half_width / 3)


def _decade(value: float) -> int:
    return math.floor(math.log10(abs(value)) + 1e-9)


def _times_ten_to(mantissa: str, exponent: int) -> str:
    return rf"{mantissa}\times10^{{{exponent}}}"
