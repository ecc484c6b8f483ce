"""Number the figures and tables that cells show, and let pages refer to them by label."""

import html
import re
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.transforms import SphinxTransform
from sphinx.writers.html5 import HTML5Translator

_CAPTIONED = re.compile(
    r'<figure class="pk-(figure|table)" data-label="(.*?)">(.*)'
    r"<figcaption>(.*)</figcaption></figure>",
    re.DOTALL,
)


class captioned_table(nodes.figure):
    """A table that is already HTML. It is laid out as a figure, but counted as a table."""


class NumberOutputs(SphinxTransform):
    default_priority = 200  # before Sphinx gives out ids and collects labels

    def apply(self, **_: Any) -> None:
        for raw in list(self.document.findall(nodes.raw)):
            if match := _CAPTIONED.fullmatch(raw.astext()):
                kind, label, body, caption = match.groups()
                node = (nodes.figure if kind == "figure" else captioned_table)(
                    "",
                    nodes.raw("", body, format="html"),
                    nodes.caption("", "", *_inline(caption)),
                    classes=[f"pk-{kind}"],
                )
                node.source, node.line = raw.source, raw.line
                raw.parent.replace(raw, node)
                if label:
                    node["names"].append(label)
                    self.document.note_explicit_target(node, node)


def _inline(caption: str) -> list[nodes.Node]:
    """Tags stay raw, and words become text, so that the search finds them."""
    pieces = re.split(r'(<span class="math">.*?</span>|<code>.*?</code>|<[^>]+>)', caption)
    return [
        nodes.raw("", piece, format="html") if i % 2 else nodes.Text(html.unescape(piece))
        for i, piece in enumerate(pieces)
    ]


def setup(app: Sphinx) -> None:
    visitors = HTML5Translator.visit_figure, HTML5Translator.depart_figure
    app.add_enumerable_node(captioned_table, "table", html=visitors)
    app.add_transform(NumberOutputs)
