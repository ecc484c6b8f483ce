"""What this book adds to Jupyter Book."""

from sphinx.application import Sphinx
from sphinx.util.typing import ExtensionMetadata

from . import captions, downloads, execution, theme


def setup(app: Sphinx) -> ExtensionMetadata:
    for part in (captions, downloads, execution, theme):
        part.setup(app)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
