"""The manual's examples run, in order, in an empty folder, and its links lead somewhere."""

import re
import shlex

import pytest

from tests.browser.driver import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
CONTRIBUTING = ROOT / "CONTRIBUTING.md"
BLOCK = re.compile(r"^```(python|sh)\n(.*?)^```", re.DOTALL | re.MULTILINE)


def text_of(page):
    return page.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "page", [p for p in PAGES if BLOCK.search(text_of(p))], ids=lambda p: p.name
)
def test_the_examples_run(page, cyclogram, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, code in BLOCK.findall(text_of(page)):
        if language == "python":
            exec(code, names)
            continue
        for line in code.replace("\\\n", " ").splitlines():
            words = shlex.split(line, comments=True)
            if words[:1] == ["cyclogram"] and "serve" not in words:
                target = words[words.index(">") + 1] if ">" in words else None
                ran = cyclogram(*words[1 : words.index(">") if target else None])
                assert (ran.code, ran.err) == (0, ""), line
                if target:
                    (tmp_path / target).write_text(ran.out, encoding="utf-8")


def test_links_lead_somewhere_and_every_page_is_listed():
    for page in [*PAGES, CONTRIBUTING]:
        for target in re.findall(r"\]\((?!https?:|#)([^)#\s]+)", text_of(page)):
            assert (page.parent / target).exists(), f"{page.name}: {target}"
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in text_of(PAGES[0])] == []
