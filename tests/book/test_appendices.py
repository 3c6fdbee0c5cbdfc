"""The glossary and the map of the literature agree with what they index."""

import re
from pathlib import Path

import nbformat
import references
from pybtex.database import parse_file

BOOK = Path(__file__).parents[2] / "book"
GLOSSARY, LITERATURE = (
    (BOOK / f"{name}.md").read_text(encoding="utf-8")
    for name in ("glossary", "literature")
)
ENTRIES = re.findall(r"^\*\*(.+?)\.\*\* (.+?)(?:\n\n|\Z)", GLOSSARY, re.M | re.S)


def headings(name):
    cells = nbformat.read(BOOK / name, 4).cells
    text = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    return {h.replace(" ", "-"): h for h in re.findall(r"^###? (.*)", text, re.M)}


def test_every_entry_links_to_a_chapter_and_quotes_its_heading():
    assert len(ENTRIES) > 100
    for term, text in ENTRIES:
        link = re.search(
            r"\[[^:\[\]]+(?:: (.*))?\]\((\w+\.ipynb)#?(.*)\)$", text.strip()
        )
        assert link, term
        heading, name, anchor = link.groups()
        assert headings(name).get(anchor) == heading, term


def test_the_acronyms_of_the_map_are_in_the_glossary():
    prose = re.sub(r"\[[^\[\]]*\]\([^()]*\)", "", LITERATURE)
    used = set(re.findall(r"\b([A-Z]{2,})s?\b", prose)) - {"NP"}  # of "NP-hard"
    listed = {word for term, _ in ENTRIES for word in term.split(", ")}
    assert len(used) > 10 and used <= listed


def test_the_identifiers_of_the_map_are_those_of_the_bibliography():
    works = parse_file(BOOK / "references.bib").entries
    links = re.findall(
        r"references.md#(\w+)\), \[.*?\]\(https://(arxiv|doi)\.org/(.*?)\)", LITERATURE
    )
    assert links
    for key, site, name in links:
        field = works[key].fields["doi" if site == "doi" else "eprint"]
        assert name.removeprefix("abs/") == field


def test_the_page_of_references_is_that_of_the_bibliography():
    written = (BOOK / "references.md").read_text(encoding="utf-8")
    assert written == references.page(), "run tools/references.py"
