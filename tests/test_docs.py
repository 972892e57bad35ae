"""The examples of the README and the manual, run as a reader would run them."""

import doctest
import functools
import itertools
import math
import re
import shlex

import pytest

import lambdaopt as lo
from tests.examples import PAGES, copy_samples, with_real_output
from tests.helpers import ROOT, strict_json

every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def blocks(page, language):
    pattern = rf"^```{language}\n(.*?)^```$"
    return re.findall(pattern, page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)


@pytest.fixture
def in_a_clone(tmp_path, monkeypatch):
    copy_samples(tmp_path)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def with_blocks(*languages):
    pages = [page for page in PAGES if any(blocks(page, language) for language in languages)]
    assert pages
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


def command_lines(page):
    lines = re.findall(r"(?:^|bin/)lambdaopt (.*)", "".join(blocks(page, "sh")), re.MULTILINE)
    return [shlex.split(line, comments=True) for line in lines]


def is_exact_design(words):
    simulating = {"--frames", "--store", "--multipacket", "--max-rounds", "fading", "simulation"}
    return words[0] == "design" and "--single-station" in words and not simulating & {*words}


def shortened(words):
    """The same job with less effort. `--frames` would turn an exact design into a simulation."""
    simulates = words[0] in ("simulate", "verify", "design") or "--verify" in words
    if simulates and not is_exact_design(words) and "--frames" not in words:
        words = [*words, "--frames", "100"]
    if words[0] == "design":
        words = [*words, "--budget", "5"]
    return words


def check_answer(words, answer):
    """What the page promises of each kind of command."""
    if words[0] == "design":
        assert answer["evaluation"] == ("exact" if is_exact_design(words) else "simulation")
        assert sum(answer["distribution"].values()) == pytest.approx(1)
        assert all((baseline["gain"] or 0) >= 0 for baseline in answer["baselines"])
    if words[0] == "design" and answer["goal"] == "max_load":
        assert answer["max_users"] >= 1
        if is_exact_design(words) and answer["target_plr"]:
            assert answer["plr_at_max_users"] <= answer["target_plr"]
    if words[0] == "optimize":
        assert 0 < answer["threshold"] <= (answer["upper_bound"] or math.inf) * (1 + 1e-6)
    if words[0] in ("simulate", "verify"):
        for curve in answer.get("candidates", [answer]):
            assert curve["points"]
            assert all(p["plr_low"] <= p["plr"] <= p["plr_high"] for p in curve["points"])


@with_blocks("sh")
def test_commands_give_what_the_page_says(page, cli, in_a_clone):
    assert command_lines(page)
    for words in command_lines(page):
        as_json = [] if "--json" in words else ["--json"]
        status, out, err = cli("", *shortened(words), *as_json)
        assert status == 0, (words, err)
        printed = strict_json(out)
        for answer in printed["results"] if "--sweep" in words else [printed]:
            if answer is not None:
                check_answer(words, answer)
        for option, name in itertools.pairwise(words):
            if option in ("--plot", "--map", "--csv", "--store"):
                assert (in_a_clone / name).stat().st_size > 0, words


def test_the_manual_shows_an_exact_design():
    assert any(is_exact_design(words) for page in PAGES for words in command_lines(page))


@with_blocks("console", "python")
def test_outputs_are_real(page, in_a_clone, design_store, monkeypatch):
    if page.name == "tutorial.md":
        # A full design: share its frames with other tests, and let no slow machine cut it short.
        patient = functools.partial(lo.design, store=design_store, max_time=math.inf)
        monkeypatch.setattr(lo, "design", patient)
    # The steps of a gradient search depend on the processor's rounding.
    steps = r"\d+(?= tried by method gradient)"
    shown = page.read_text(encoding="utf-8")
    assert re.sub(steps, "", shown) == re.sub(steps, "", with_real_output(page))
    for name in re.findall(r'"(\w+\.(?:pdf|png|tex|csv))"', "".join(blocks(page, "python"))):
        assert (in_a_clone / name).stat().st_size > 0


@with_blocks("pycon")
def test_sessions_are_real(page):
    outcome = doctest.testfile(str(page), module_relative=False, encoding="utf-8")
    assert outcome.attempted and not outcome.failed


@every_page
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\((?!https:)(.*?)\)", page.read_text(encoding="utf-8")):
        name, _, anchor = target.partition("#")
        file = page.parent / name if name else page
        assert file.exists(), target
        if anchor:
            titles = re.findall(r"^#+ (.*)", file.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", t).lower().replace(" ", "-") for t in titles]


def test_the_readme_leads_to_every_page():
    linked = re.findall(r"\]\((docs/.*?\.md)", PAGES[0].read_text(encoding="utf-8"))
    assert {ROOT / name for name in linked} == {*PAGES[1:]} - {ROOT / "docs/index.md"}


def test_the_reference_lists_every_public_name_once():
    listed = re.findall(r"^   (\w+)$", (ROOT / "docs/api.rst").read_text(encoding="utf-8"), re.M)
    assert sorted([*listed, "__version__"]) == sorted(lo.__all__)


def test_the_citation_names_this_version():
    assert f"version: {lo.__version__}" in (ROOT / "CITATION.cff").read_text("utf-8").splitlines()


def test_ci_runs_the_readmes_test_command():
    [command] = [line for line in "".join(blocks(PAGES[0], "sh")).splitlines() if "pytest" in line]
    assert command in (ROOT / ".ci/run").read_text().splitlines()
