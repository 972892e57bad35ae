"""The examples of the README and the manual, run as a reader would run them."""

import doctest
import re
import shlex
import shutil

import pytest

import lambdaopt as lo
from tests.helpers import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def blocks(page, language):
    pattern = rf"^```{language}\n(.*?)^```$"
    return re.findall(pattern, page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)


def with_blocks(language):
    pages = [page for page in PAGES if blocks(page, language)]
    assert pages
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


@with_blocks("sh")
def test_commands_run(page, cli, tmp_path):
    (tmp_path / "studies").mkdir()
    for sample in ("gateways.csv", "uplinks.jsonl"):
        shutil.copy(ROOT / "studies" / sample, tmp_path / "studies")
    lines = re.findall(r"(?:^|bin/)lambdaopt (.*)", "".join(blocks(page, "sh")), re.MULTILINE)
    if page.name == "README.md":
        lines += re.findall(r"\| `lambdaopt (.*)` \|", page.read_text(encoding="utf-8"))
    assert lines
    for line in lines:
        simulates = re.search("simulate|verify|design", line) and "--frames" not in line
        shorter = ["--frames", 100] * bool(simulates) + ["--budget", 5] * ("design" in line)
        assert cli("", *shlex.split(line, comments=True), *shorter)[0] == 0, line


@with_blocks("console")
def test_outputs_are_real(page, cli, design_store):
    for block in blocks(page, "console"):
        line, _, shown = block.removeprefix("$ lambdaopt ").partition("\n")
        designs = line.startswith("design")
        reuse = ["--store", design_store] * (designs and "--single-station" not in line)
        status, out = cli("", *shlex.split(line), *reuse, *["--max-time", "inf"] * designs)[:2]
        # The steps of a gradient search depend on the processor's rounding.
        steps = r"\d+(?= tried by method gradient)"
        assert (status, re.sub(steps, "", out)) == (0, re.sub(steps, "", shown))


@with_blocks("pycon")
def test_sessions_are_real(page):
    outcome = doctest.testfile(str(page), module_relative=False, encoding="utf-8")
    assert outcome.attempted and not outcome.failed


@with_blocks("python")
def test_scripts_run(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for block in blocks(page, "python"):
        exec(block, {})
    assert capsys.readouterr().out or any(tmp_path.iterdir())


@every_page
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\((?!https:)(.*?)\)", page.read_text(encoding="utf-8")):
        name, _, anchor = target.partition("#")
        file = page.parent / name if name else page
        assert file.exists(), target
        if anchor:
            titles = re.findall(r"^#+ (.*)", file.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", t).lower().replace(" ", "-") for t in titles]


def test_the_manual_names_every_public_function():
    manual = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    assert [name for name in lo.__all__ if name[0].islower() and name not in manual] == []


def test_ci_runs_the_readmes_test_command():
    [command] = [line for line in "".join(blocks(PAGES[0], "sh")).splitlines() if "pytest" in line]
    assert command in (ROOT / ".ci/run").read_text().splitlines()
