"""The examples in the README and the manual, and the output that each really gives.

`python -m tests.examples [PAGE...]` writes that output into the pages.
"""

import contextlib
import io
import re
import shlex
import shutil
import sys
import tempfile
from pathlib import Path

from lambdaopt.cli.main import run
from tests.helpers import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
# A command stands above its output, and a script may have a block of text with its output under it.
COMMAND = re.compile(r"^```console\n\$ lambdaopt (?P<line>.*?)\n(?P<output>.*?)^```$", re.M | re.S)
SCRIPT = re.compile(
    r"^```python\n(?P<code>.*?)^```$(?:\n\n```text\n(?P<output>.*?)^```$)?", re.M | re.S
)


def copy_samples(folder):
    """Put the files that the examples read where a clone has them."""
    (folder / "studies").mkdir()
    for pattern in ("*.csv", "*.jsonl"):
        for sample in (ROOT / "studies").glob(pattern):
            shutil.copy(sample, folder / "studies")


def with_real_output(page):
    """Run a page's examples in the current folder, and return its text with what they printed."""
    names = {}

    def run_command(example):
        assert run(shlex.split(example["line"])) == 0, example["line"]

    def run_script(example):
        exec(example["code"], names)

    text = page.read_text(encoding="utf-8")
    text = COMMAND.sub(lambda example: _refreshed(example, run_command), text)
    return SCRIPT.sub(lambda example: _refreshed(example, run_script), text)


def _refreshed(example, run_example):
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        run_example(example)
    if example["output"] is None:
        return example[0]
    before = example.string[example.start() : example.start("output")]
    return f"{before}{printed.getvalue()}```"


if __name__ == "__main__":
    for page in [Path(name).resolve() for name in sys.argv[1:]] or PAGES:
        with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
            copy_samples(Path(folder))
            page.write_text(with_real_output(page), encoding="utf-8")
