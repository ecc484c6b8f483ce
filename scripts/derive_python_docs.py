"""Derive the graph `python-docs` from the HTML of Python's documentation.

    python scripts/derive_python_docs.py [HTML_FOLDER] [--output FOLDER]

The default input is that of Debian's package python3.11-doc. Needs beautifulsoup4, which the
`book` extra brings.
"""

import argparse
import posixpath
from pathlib import Path
from urllib.parse import unquote, urlsplit

from bs4 import BeautifulSoup, SoupStrainer


def linked_paths(root: Path, page: str) -> set[str]:
    """The local paths to which the main text of a page links. Menus and sidebars do not count."""
    html = (root / page).read_text(encoding="utf-8")
    text = BeautifulSoup(html, "html.parser", parse_only=SoupStrainer(role="main"))
    addresses = (urlsplit(str(anchor["href"])) for anchor in text.find_all("a", href=True))
    return {
        posixpath.normpath(posixpath.join(posixpath.dirname(page), unquote(address.path)))
        for address in addresses
        if address.path and not address.scheme and not address.netloc
    }


def derive(root: Path, output: Path) -> str:
    pages = sorted(path.relative_to(root).as_posix() for path in root.rglob("*.html"))
    if not pages:
        raise SystemExit(f"{root} holds no HTML pages")
    numbers = {page: number for number, page in enumerate(pages)}
    links = [
        f"{numbers[page]}\t{numbers[target]}"
        for page in pages
        for target in sorted(linked_paths(root, page))
        if target in numbers and target != page
    ]
    size = f"Nodes: {len(pages)} Edges: {len(links)}"
    header = ["# Directed graph: python-docs", f"# {size}", "# FromNodeId\tToNodeId"]
    labels = [f"{number}\t{page}" for page, number in numbers.items()]
    for name, lines in ("python-docs.txt", header + links), ("python-docs.labels.tsv", labels):
        (output / name).write_text("\n".join(lines) + "\n", encoding="utf-8", newline="\n")
    return size


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("html", nargs="?", type=Path, default="/usr/share/doc/python3.11/html")
    parser.add_argument("--output", type=Path, default=Path(__file__).parents[1] / "data/graphs")
    arguments = parser.parse_args()
    print(derive(arguments.html, arguments.output))
