"""The documentation agrees with the product."""
# SPDX-License-Identifier: GPL-2.0-or-later
import re

import pytest
from harness import BUILD, ENVIRONMENT, ROOT, run
from scenes import SEVERITY

PAGES = [*sorted(ROOT.glob("*.md")), ROOT / "test-captures/README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("name", [source.stem for source in sorted((ROOT / "tools/docs").glob("*.c"))])
def test_generated_page_is_current(name):
    printed = run(BUILD / "tools" / f"doc_{name}").stdout
    assert (ROOT / "docs" / f"{name}.md").read_text() == printed, "run: cmake --build build --target docs"


def test_every_finding_is_in_the_reference():
    reference = (ROOT / "docs/findings.md").read_text()
    assert [finding for finding in SEVERITY if f"| `{finding}` |" not in reference] == []


def test_every_finding_is_named_by_a_test():
    sources = [*(ROOT / "tests/tshark").glob("*.py"), ROOT / "test-captures/mcxgen/srtp.py"]
    text = "".join(source.read_text() for source in sources)
    assert [finding for finding in SEVERITY if f'"{finding}"' not in text] == []


def test_documented_fields_and_preferences_exist():
    listings = "".join(run(BUILD / "mcx-tshark", "-G", kind).stdout for kind in ("fields", "defaultprefs"))
    known = set(re.findall(r"\bmcx\.[\w.]+", listings)) | {"mcx.so", "mcx.dll"}
    named = {name for page in PAGES for name in re.findall(r"`(mcx\.[\w.]*\w)[` ]", page.read_text())}
    assert len(named) > 30
    assert named - known == set()


def test_documented_findings_exist():
    families = "|".join({finding.split(".")[0] for finding in SEVERITY})
    pattern = rf"`((?:{families})\.[a-z_]+)(?<!pcap)`"
    named = {name for page in PAGES for name in re.findall(pattern, page.read_text())}
    assert len(named) > 30
    assert named - set(SEVERITY) == set()


@pytest.mark.parametrize("program, page", [("mcx-check", "docs/mcx-check.md"),
                                           ("mcx-check", "tools/check/mcx-check.1"),
                                           ("mcx-decode", "docs/mcx-decode.md")])
def test_every_option_is_documented(program, page):
    options, text = re.findall(r"--[a-z-]+", run(BUILD / program, "--help").stdout), (ROOT / page).read_text()
    assert "--keys" in options
    assert set(options) - set(re.findall(r"--[a-z-]+", text.replace("\\-", "-"))) == set()


def test_every_page_is_in_the_readme():
    readme = (ROOT / "README.md").read_text()
    assert [page.name for page in (ROOT / "docs").glob("*.md") if f"(docs/{page.name})" not in readme] == []


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


@pytest.mark.parametrize("name", ["first-hour", "scenarios", "mcdata", "mcx-decode"])
def test_examples_print_what_the_page_shows(tmp_path, name):
    """The blocks marked sh run as one script, and those marked text are parts of its output."""
    page = (ROOT / "docs" / f"{name}.md").read_text()
    commands, shown = (re.findall(rf"^```{kind}\n(.*?)^```", page, re.MULTILINE | re.DOTALL)
                       for kind in ("sh", "text"))
    (tmp_path / "build").mkdir()
    for program in ("mcx-check", "mcx-decode", "mcx-tshark"):
        (tmp_path / "build" / program).symlink_to(BUILD / program)
    for folder in ("test-captures", "scenarios"):
        (tmp_path / folder).symlink_to(ROOT / folder)
    done = run("sh", "-c", "".join(commands), cwd=tmp_path, env=ENVIRONMENT)
    assert commands and done.returncode == 0, done.stderr
    assert [line for line in done.stderr.splitlines() if not line.startswith("Running as user")] == []
    assert [block for block in shown if block not in done.stdout] == []
