"""Text that was pasted from LaTeX, MATLAB or Python, rewritten to one plain form.

The plain form is in lower case, has single spaces, writes powers with ^, and has no heading such
as ``Λ(x) =``. Nothing is evaluated.
"""

import re

NUMBER = r"(?:\d++(?:\.\d*+)?|\.\d++)(?:e[+-]?\d+)?"
WEIGHT = rf"{NUMBER}(?:/{NUMBER})?"

_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_SUBSCRIPTS = "₀₁₂₃₄₅₆₇₈₉"
_DIGITS = "0123456789"
_TO_ASCII = str.maketrans(
    _SUPERSCRIPTS + _SUBSCRIPTS + "−–‑·×⋅∗𝑥≜",
    _DIGITS + _DIGITS + "---****x=",
)

# Each pattern is replaced in turn.
_REWRITES = (
    # A comment, but not a percentage.
    (r"(?:(?<=[;\])}])|(?<=\s))[%#] ?[^\W\d].*", ""),
    # A continued line.
    (r"(?:\.\.\.|\\)[ \t]*\r?\n", " "),
    # LaTeX that only lays out, and its escaped braces.
    (r"\\(?:begin|end|label|tag)\{[^{}]*\}|\\(?:left|right|nonumber|displaystyle)\b", " "),
    (r"\\q?quad|\\[,;:! ()\[\]\\]|[$&~`\u200b]", " "),
    (r"\\(?=[{}])", ""),
    # LaTeX's other signs for "is".
    (r"\\(?:triangleq|coloneqq|equiv|approx)", "="),
    (r"\s+", " "),
    # \frac{3}{5} and \tfrac35.
    (r"\\[dt]?frac ?(?:\{([^{}]*)\}|(\d)) ?(?:\{([^{}]*)\}|(\d))", r"\1\2/\3\4"),
    # The operators of LaTeX, Python and MATLAB.
    (r"\\cdot(?!s)|\\times", "*"),
    (r"\*\*|(?<=[a-z ])\.\^", "^"),
    (r"\.\*", "*"),
    (r" ?//? ?", "/"),
    # NumPy's wrappers around a number, around each of several lists, and around anything else.
    (r"\b(?:np|numpy)\.float\d+\(([^()]*)\)", r"\1"),
    (r"\b(?:(?:np|numpy)\.)?(?:as)?array\((\[[^()]*\])\)", r"\1"),
    (r"\b(?:(?:np|numpy)\.)?(?:as)?array\((.*)\)", r"\1"),
    # Spaces and separators at the ends.
    (r"^ |(?<![ ;,])[ ;,]+$", ""),
    # A transposition, or a sentence's full stop, after the last bracket.
    (r"(?<=[\])])(?:'|\^\{?(?:t|\\top)\}?)$|(?<=[\])}]) ?\.$", ""),
)

# One of the coefficients in ``Λ_2 = 0.6, Λ_3 = 0.4``.
_COEFFICIENT = re.compile(rf"(?:\\?lambda|λ|l)_?\{{?(\d+)\}}? ?= ?({WEIGHT})(?:[ ,;]+|$)")
# What may stand before a distribution, in this order. Their groups catch the variable.
_HEADINGS = (
    # A name with an equals sign, such as ``Λ*(z) :=`` or ``weights =``.
    re.compile(r"(?:\\?[^\W\d]|\{\\)[\w\\{}()^*'.,★⋆ -]{0,60}?(?:\(([^()=]{1,12})\))? ?:?= ?"),
    # The start of a function: ``@(x)``, ``lambda x:`` or ``x ->``.
    re.compile(r"@ ?\( ?([a-z]) ?\) ?|lambda ([a-z]) ?: ?|([a-z]) ?-> ?"),
)
# An e would be taken for part of a number.
_VARIABLE = re.compile("[a-df-z]")


def plain_form(text: str) -> str:
    """Return the text in the plain form, which is empty if it cannot be a whole distribution."""
    text = re.sub(f"[{_SUPERSCRIPTS}]+", r"^\g<0>", text.lower()).translate(_TO_ASCII)
    for pattern, replacement in _REWRITES:
        text = re.sub(pattern, replacement, text)

    is_only_coefficients = _COEFFICIENT.sub("", text) == ""
    if is_only_coefficients:
        return ",".join(f"{degree}:{weight}" for degree, weight in _COEFFICIENT.findall(text))

    for heading_pattern in _HEADINGS:
        heading = heading_pattern.match(text)
        if heading is None:
            continue
        text = text[heading.end() :]
        variable = "".join(heading.groups(default="")).strip()
        if variable.isdecimal():
            return ""  # As in L(2) = 1: one element of a vector, whose first index is not known.
        if _VARIABLE.fullmatch(variable):
            text = text.replace(variable, "x")
    return text
