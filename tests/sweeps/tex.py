"""Compiling LaTeX, where that is installed."""

import shutil
import subprocess

import pytest


def compiled(path):
    """The text that the document prints, and the log. It skips the test if TeX is missing."""
    programs = ("pdflatex", "pdftotext", "kpsewhich")
    if not all(map(shutil.which, programs)) or not _output("kpsewhich", "booktabs.sty"):
        pytest.skip("pdflatex, booktabs or pdftotext is not installed")
    options = ("-halt-on-error", "-interaction=nonstopmode", "-no-shell-escape")
    log = _output("pdflatex", *options, path.name, cwd=path.parent)
    assert "Output written" in log, log[-2000:]
    return _output("pdftotext", "-layout", path.with_suffix(".pdf"), "-"), log


def printed(tables, folder):
    """The same for tables in an article that loads only booktabs."""
    lines = [r"\documentclass{article}", r"\usepackage{booktabs}", r"\begin{document}"]
    lines += [r"\setlength{\parindent}{0pt}", "\n\\bigskip\n\n".join(tables), r"\end{document}"]
    path = folder / "tables.tex"
    path.write_text("\n".join(lines), encoding="utf-8")
    return compiled(path)


def _output(*command, cwd=None):
    done = subprocess.run(command, cwd=cwd, capture_output=True, timeout=120)
    return done.stdout.decode(errors="replace")
