"""Any text as LaTeX that prints that text, and runs no command in it."""

import re
import unicodedata

_SPECIAL = {character: "\\" + character for character in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    # LaTeX's default font has other signs in these places, and babel makes commands of some.
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "`": r"\textasciigrave{}",
    # At the start of a row, these would belong to the \\ that ends the row before.
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
}
_GREEK_NAMES = (
    "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
    "upsilon varphi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
)
_GREEK = zip("αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ", _GREEK_NAMES.split(), strict=True)
_SIGNS = {"≤": "le", "≥": "ge", "≈": "approx", "≠": "ne", "∞": "infty", "→": "to", "•": "bullet"}
# pdfLaTeX knows none of these as characters.
_MATHEMATICS = (
    {character: rf"$\{name}$" for character, name in [*_GREEK, *_SIGNS.items()]}
    | {character: f"$^{digit}$" for digit, character in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")}
    | {character: f"$_{digit}$" for digit, character in enumerate("₀₁₂₃₄₅₆₇₈₉")}
    | {"−": "$-$"}
)
_REPLACEMENTS = str.maketrans(_SPECIAL | _MATHEMATICS)
# A font would join each of these pairs into one sign.
_LIGATURE = re.compile(r"([-',])(?=\1)")
_BEYOND_LATIN = re.compile("[^\0-\u017f\u2013\u2014\u2018\u2019\u201c\u201d\u2026\u20ac]")


def escaped(words: str) -> str:
    r"""The text, on one line, with all that LaTeX would act on made harmless.

    >>> print(escaped("50% of R&D, δ ≤ 3"))
    50\% of R\&D, $\delta$ $\le$ 3
    """
    return _LIGATURE.sub(r"\1{}", one_line(words).translate(_REPLACEMENTS))


def one_line(words: str) -> str:
    """The text with single spaces in place of line breaks and other control characters."""
    composed = unicodedata.normalize("NFC", words)
    return " ".join("".join(each if each.isprintable() else " " for each in composed).split())


def beyond_latin(latex: str) -> str:
    """The characters, each once, for which a document needs a font or a package of its own."""
    return "".join(dict.fromkeys(_BEYOND_LATIN.findall(latex)))
