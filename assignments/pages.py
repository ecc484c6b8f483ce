"""A Sphinx extension that fills each assignment's page from the student version of its source."""

from __future__ import annotations

import os
from pathlib import Path
from typing import TYPE_CHECKING

import nbformat

if TYPE_CHECKING:
    from sphinx.application import Sphinx
    from sphinx.util.typing import ExtensionMetadata

# The theme's own button would offer the page, which cannot be marked, in place of the notebook.
_NO_BUTTON = "```{raw} html\n<style>.dropdown-download-buttons { display: none; }</style>\n```"


def page_text(notebook: nbformat.NotebookNode, download: str) -> str:
    """The notebook as MyST. Its code is shown and not run, and its folded cells are left out."""
    pieces = [
        cell.source if cell.cell_type == "markdown" else f"```python\n{cell.source.strip()}\n```"
        for cell in notebook.cells
        if "jupyter" not in cell.metadata
    ]
    offer = (
        f"```{{tip}}\n{{download}}`Download the notebook <{download}>` and work in that. It also "
        "holds the toolkit and the code of the longer checks. If your course hands out its own "
        "copy, use that one: its instances differ.\n```"
    )
    return "\n\n".join([pieces[0], offer, _NO_BUTTON, *pieces[1:]]) + "\n"


def _fill(app: Sphinx, page: str, text: list[str]) -> None:
    folder, _, name = page.rpartition("/")
    if folder != "chapters/classroom" or not name[0].isdigit():
        return
    from . import notebooks  # nbgrader is slow to import

    student = notebooks.student_version(notebooks.instructor_version(name, notebooks.PUBLIC_SEED))
    path = Path(app.doctreedir, "assignments", f"{name}.ipynb")
    path.parent.mkdir(parents=True, exist_ok=True)
    nbformat.write(student, path)
    text[0] = page_text(student, Path(os.path.relpath(path, Path(app.srcdir, folder))).as_posix())
    for source in notebooks.SOURCES[name], notebooks.KIT, notebooks.__file__, __file__:
        app.env.note_dependency(str(source))


def setup(app: Sphinx) -> ExtensionMetadata:
    app.connect("source-read", _fill)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
