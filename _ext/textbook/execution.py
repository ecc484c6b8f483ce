"""How the chapters' cells are run."""

import os
from pathlib import Path

from sphinx.application import Sphinx

import pagerank_kernels
from pagerank_kernels._paths import DATA
from pagerank_kernels.display.sliders import STATIC


def _depend_on_package(app: Sphinx, page: str, text: list[str]) -> None:
    """Run a chapter again when the code or the data behind its figures has changed."""
    if "{code-cell}" in text[0]:
        code = Path(pagerank_kernels.__file__).parent.rglob("*.py")
        for path in (*code, *filter(Path.is_file, DATA.rglob("*"))):
            app.env.note_dependency(str(path))


def _use_two_cores(app: Sphinx) -> None:
    """Jupyter Book has no option for this."""
    app.parallel = min(2, os.cpu_count() or 1)
    # It numbers the sections only after all pages have been read, but does not say so.
    numbering = app.extensions["sphinx_multitoc_numbering"]
    numbering.parallel_read_safe = numbering.parallel_write_safe = True


def setup(app: Sphinx) -> None:
    os.environ[STATIC] = "1"  # the kernels inherit it, and draw every frame of their sliders
    app.connect("builder-inited", _use_two_cores)
    app.connect("source-read", _depend_on_package)
