"""Turn a built page back into Markdown that stock Jupyter can show.

The source would not do: it holds directives, roles and labels. In the built page every theorem has
its number, every citation its authors, and every ``{eval}`` its value.
"""

import re
from typing import Any
from urllib.parse import urljoin, urlparse

from bs4 import BeautifulSoup, Tag
from markdownify import MarkdownConverter

_CELL = "\ue000"  # private-use characters, which no page holds
_FORMULA = "\ue001"


def prose_around_cells(body: str, address: str | None) -> list[str]:
    """The Markdown before each code cell of a page, and lastly that after the last cell.

    Links to other pages are resolved against `address`, the page's own. Without one they
    become plain text.
    """
    page = BeautifulSoup(body, "html.parser")
    for clutter in page.select("a.headerlink, script, .toctree-wrapper"):
        clutter.decompose()
    works = sorted({str(link["title"]) for link in page.select('a[title][href*="bibliography"]')})
    for box in page.select("div.admonition"):
        if not box.select_one("div.cell"):  # a cell cannot stand inside a quotation
            box.name = "blockquote"
    for cell in page.select("div.cell"):
        names = [
            f"{number.get_text().strip()} comes from the next cell."
            for number in cell.select(".caption-number")
        ]
        cell.clear()
        cell.append(" ".join(names) + _CELL)
    formulae = []
    for math in page.select("span.math, div.math"):
        formulae.append(_formula(math))
        math.string = f"{_FORMULA}{len(formulae) - 1}{_FORMULA}"
    if works:
        page.append(_tag(page, "h2", "References"))
        page.extend([_tag(page, "p", work) for work in works])
    text = _Converter(address).convert_soup(page)
    text = re.sub(f"{_FORMULA}([0-9]+){_FORMULA}", lambda match: formulae[int(match[1])], text)
    return [piece.strip() for piece in text.split(_CELL)]


def _tag(page: BeautifulSoup, name: str, text: str) -> Tag:
    tag = page.new_tag(name)
    tag.string = text
    return tag


def _formula(math: Tag) -> str:
    """On one line, since the marks that continue a quotation would become part of it."""
    tag = ""
    if number := math.select_one(".eqno"):
        tag = rf" \tag{{{number.extract().get_text().strip('()')}}}"
    latex = " ".join(math.get_text().split())
    if latex.startswith((r"\(", r"\[")):
        latex = latex[2:-2].strip()
    return f"${latex}$" if math.name == "span" else f"$${latex}{tag}$$"


class _Converter(MarkdownConverter):
    def __init__(self, address: str | None) -> None:
        super().__init__(heading_style="atx", bullets="-", table_infer_header=True)
        self.address = address

    def escape(self, text: str, parent_tags: set[str]) -> str:
        text = super().escape(text, parent_tags)
        return text.replace("<", "&lt;").replace("$", "<span>$</span>")

    def convert_a(self, el: Any, text: str, parent_tags: set[str]) -> str:
        target = el.get("href", "")
        if not urlparse(target).scheme:
            if self.address is None:
                return text
            el["href"] = urljoin(self.address, target)
        return super().convert_a(el, text, parent_tags)

    def convert_p(self, el: Any, text: str, parent_tags: set[str]) -> str:
        if "admonition-title" in el.get("class", ()):
            text = f"**{' '.join(text.split())}**"
        return super().convert_p(el, text, parent_tags)

    def convert_dt(self, el: Any, text: str, parent_tags: set[str]) -> str:
        return f"\n\n**{' '.join(text.split())}**\n\n"  # Jupyter has no definition lists

    def convert_dd(self, el: Any, text: str, parent_tags: set[str]) -> str:
        return f"\n\n{text.strip()}\n\n"

    def convert_img(self, el: Any, text: str, parent_tags: set[str]) -> str:
        return f"(Picture: {el.get('alt', '')})"  # the file is not beside the download
