"""What this book adds to Jupyter Book."""

import os

from sphinx.application import Sphinx
from sphinx.util.typing import ExtensionMetadata

from pagerank_kernels.display.sliders import STATIC

from . import captions, theme


def setup(app: Sphinx) -> ExtensionMetadata:
    os.environ[STATIC] = "1"  # the kernels inherit it
    for part in (captions, theme):
        part.setup(app)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
