import re
from pathlib import Path

import pytest

from transforms.common.anomalies import RULES
from warehouse.rule_reference import rule_reference

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", ROOT / "examples" / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_the_list_of_rules_is_current_and_whole():
    text = (ROOT / "docs" / "rules.md").read_text(encoding="utf-8")
    assert text == rule_reference(), "run: python -m warehouse.rule_reference > docs/rules.md"
    assert sorted(re.findall(r"^\| `(\w+)`", text, re.MULTILINE)) == sorted(RULES)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    def resolves(link):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        return target.exists() and (not anchor or anchor in anchors(target))

    prose = re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)
    links = re.findall(r"\]\((?!https?:)([^)]+)\)", prose)
    assert [link for link in links if not resolves(link)] == []
