"""Each numbered item of the paper has one place in the book, and the index leads to it."""

import re

import pytest

ITEMS = [
    "Lemma 2.1",
    "Lemma A.1",
    *(f"Theorem {number}" for number in ("2.2", "3.1", "4.1")),
    *(f"Proposition {number}" for number in (1, 2)),
    *(f"Algorithm {number}" for number in range(1, 5)),
    *(f"Table {number}" for number in range(1, 8)),
    *(f"Figure {number}" for number in range(1, 10)),
]
INDEX = "chapters/reference/paper-index"
LABEL = r"paper-[a-z]+-[a-z0-9-]+"
DEFINITION = re.compile(
    rf"""^:(?:label|name): ({LABEL})$|^\(({LABEL})\)=$|\blabel=["']({LABEL})["']""", re.MULTILINE
)


def label(item):
    return "paper-" + re.sub(r"[ .]", "-", item.lower())


@pytest.fixture(scope="module")
def pages(root):
    """The source of each page in the table of contents."""
    names = re.findall(r"^\s*- file: (\S+)", (root / "_toc.yml").read_text("utf-8"), re.MULTILINE)
    return {name: (root / f"{name}.md").read_text("utf-8") for name in names}


@pytest.fixture(scope="module")
def defined(pages):
    return ["".join(groups) for text in pages.values() for groups in DEFINITION.findall(text)]


@pytest.mark.parametrize("item", ITEMS)
def test_an_item_has_one_place(item, defined):
    assert defined.count(label(item)) == 1


@pytest.mark.parametrize("item", ITEMS)
def test_the_index_leads_to_an_item(item, pages):
    rows = [line for line in pages[INDEX].splitlines() if line.startswith(f"| {item} |")]
    assert [re.findall(LABEL, row) for row in rows] == [[label(item)]]


def test_no_label_names_an_item_that_the_paper_lacks(defined):
    assert set(defined) <= set(map(label, ITEMS))


@pytest.mark.parametrize(
    "item", [item for item in ITEMS if item.startswith(("Lemma", "Theorem", "Proposition"))]
)
def test_a_statement_is_followed_by_its_proof(item, pages):
    proved = rf"^:label: {label(item)}\n(?:(?!:::).*\n)*:::\n\n:::\{{prf:proof\}}"
    assert any(re.search(proved, text, re.MULTILINE) for text in pages.values())
