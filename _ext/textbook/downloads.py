"""Offer each page as a notebook that needs nothing but the package and stock Jupyter."""

from pathlib import Path
from typing import Any
from urllib.parse import urljoin

import jupytext
import nbformat
from nbformat import NotebookNode, v4
from sphinx.application import Sphinx
from sphinx.util import logging

from .prose import prose_around_cells

_KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}


def _offer(app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: Any) -> None:
    if doctree is not None:
        context["ipynb_source"] = f"{page}.ipynb"  # the theme makes a button of this


def _write(app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: Any) -> None:
    if doctree is None:
        return
    site = app.config.html_baseurl
    address = urljoin(f"{site.rstrip('/')}/", f"{page}.html") if site else None
    prose = prose_around_cells(context["body"], address)
    code = _code_cells(app, page)
    if len(prose) != len(code) + 1:
        message = "a code cell is missing from the page, so it cannot be made into a notebook"
        logging.getLogger(__name__).warning(message, location=page)
        return
    cells = []
    for text, cell in zip(prose, [*code, None], strict=True):
        if text:
            cells.append(v4.new_markdown_cell(text))
        if cell is not None:
            cells.append(cell)
    for number, cell in enumerate(cells):
        cell.id = f"cell-{number}"
    path = Path(app.outdir, "_sources", f"{page}.ipynb")
    path.parent.mkdir(parents=True, exist_ok=True)
    nbformat.write(v4.new_notebook(cells=cells, metadata={"kernelspec": _KERNEL}), path)


def _code_cells(app: Sphinx, page: str) -> list[NotebookNode]:
    if "kernelspec" not in app.env.metadata[page]:
        return []
    cells = []
    for cell in jupytext.read(app.env.doc2path(page), fmt="md:myst").cells:
        if cell.cell_type == "code":
            tags = cell.metadata.get("tags", [])
            hidden = bool({"hide-input", "remove-input", "hide-cell"} & set(tags))
            metadata = {"tags": tags, "jupyter": {"source_hidden": hidden}}
            cells.append(v4.new_code_cell(cell.source, metadata=metadata))
    return cells


def setup(app: Sphinx) -> None:
    app.connect("html-page-context", _offer, priority=100)
    # Late, because beside a launch button the theme copies the source notebook to the same place.
    app.connect("html-page-context", _write, priority=900)
