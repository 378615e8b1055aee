"""The documentation agrees with the product."""
# SPDX-License-Identifier: GPL-2.0-or-later
import re

import pytest
from harness import BUILD, ROOT, run
from scenes import SEVERITY

PAGES = [ROOT / "README.md", ROOT / "test-captures/README.md", *sorted((ROOT / "docs").glob("*.md"))]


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
    known = set(re.findall(r"\bmcx\.[\w.]+", listings)) | {"mcx.so"}
    named = {name for page in PAGES for name in re.findall(r"`(mcx\.[\w.]*\w)[` ]", page.read_text())}
    assert len(named) > 30
    assert named - known == set()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []
