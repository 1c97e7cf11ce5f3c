"""The manual's examples run, and its links lead somewhere."""

import re

import pytest
from qiskit import transpile

from qiskit_tmp_routing.transpiler.planning.router import RULES

from .circuits import assert_same_operator
from .processes import ROOT

PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted(ROOT.glob("docs/*.md"))]
EXAMPLES = {
    page.name: blocks
    for page in PAGES
    if (blocks := re.findall(r"```python\n(.*?)```", page.read_text("utf-8"), re.DOTALL))
}


@pytest.mark.parametrize("page", EXAMPLES)
def test_examples_hold_their_own_assertions(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for block in EXAMPLES[page]:
        exec(compile(block, page, "exec"), names)
    if page == "README.md":
        default = transpile(names["circuit"], names["backend"], seed_transpiler=1)
        assert names["routed"].count_ops()["cx"] < default.count_ops()["cx"]
        assert_same_operator(names["circuit"], names["routed"])


def test_the_manual_quotes_the_rules_in_their_order():
    table = "\n".join(f"| `{rule.__name__}` | {rule.__doc__} |" for rule in RULES)
    assert table in (ROOT / "docs/how-it-works.md").read_text("utf-8")


def test_the_files_that_contributors_are_sent_to_exist():
    named = re.findall(r"`([\w/]+\.py)`", (ROOT / "docs/contributing.md").read_text("utf-8"))
    folders = (ROOT / it for it in ("qiskit_tmp_routing", "tests", "benchmarks"))
    files = [path.as_posix() for folder in folders for path in folder.rglob("*.py")]
    assert [name for name in named if not any(it.endswith(f"/{name}") for it in files)] == []


def prose(page):
    return re.sub(r"```.*?```", "", page.read_text("utf-8"), flags=re.DOTALL)


def anchors(page):
    """The anchors that GitHub gives to a page's headings."""
    headings = re.findall(r"^#+ (.+)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def broken_links(page):
    broken = []
    for link in re.findall(r"\]\((?!https:)([^)]+)\)", prose(page)):
        file, _, anchor = link.partition("#")
        target = page.parent / file if file else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(link)
    return broken


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    assert broken_links(page) == []


def test_missing_files_and_anchors_are_noticed(tmp_path):
    page = tmp_path / "a.md"
    good, bad = ["a.md", "#qiskits-run", "a.md#qiskits-run"], ["b.md", "#code", "a.md#gone"]
    links = " ".join(f"[text]({link})" for link in good + bad)
    page.write_text(f"## Qiskit's `run`?\n\n```sh\n# code\n```\n\n{links}\n", "utf-8")
    assert broken_links(page) == bad
