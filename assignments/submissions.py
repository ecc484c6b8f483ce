"""Find students' notebooks, and read what can be read of them."""

import json
import re
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

_LARGEST = 50_000_000  # bytes
_CELL_START = re.compile(r'\{\s*"(?:attachments|cell_type|id)"\s*:')


class Submitted(NamedTuple):
    """A cell of a student's notebook, with the text and the PNG images of its saved output."""

    name: str
    is_code: bool
    source: str
    printed: str
    images: list[str]


def students(folder: Path) -> dict[str, list[Path]]:
    """Each student's notebooks: those below a folder of their name, or a file of their name."""
    if not folder.is_dir():
        raise FileNotFoundError(f"there is no folder {folder}: make it, with one for each student")
    found: dict[str, list[Path]] = {}
    for entry in filter(lambda path: _visible(path, folder), sorted(folder.iterdir())):
        if entry.is_dir():
            notebooks = sorted(p for p in entry.rglob("*.ipynb") if _visible(p, entry))
            found.setdefault(legible(entry.name), []).extend(notebooks)
        else:
            found.setdefault(legible(entry.stem), []).append(entry)
    if not found:
        raise FileNotFoundError(f"{folder} holds no submissions")
    return found


def read_cells(path: Path) -> tuple[list[Submitted], str]:
    """The cells of a notebook, and a note if it is damaged. Intact cells survive the damage."""
    try:
        if not path.is_file() or path.stat().st_size > _LARGEST:
            return [], f"This is not a file of at most {_LARGEST // 10**6} MB."
        text = path.read_bytes().decode("utf-8-sig", errors="replace")
    except OSError as error:
        return [], f"The file cannot be read: {error.strerror}."
    with suppress(ValueError, TypeError, KeyError, RecursionError):
        return [_cell(raw) for raw in json.loads(text)["cells"]], ""
    cells = []
    for start in _CELL_START.finditer(text):
        with suppress(ValueError, TypeError, KeyError, RecursionError):
            cells.append(_cell(json.JSONDecoder().raw_decode(text, start.start())[0]))
    return cells, f"The file is damaged or is no notebook; {len(cells)} cells could be read."


def legible(text: str) -> str:
    """The text without anything that UTF-8 cannot hold."""
    return text.encode(errors="replace").decode()


def _visible(path: Path, root: Path) -> bool:
    return not any(part.startswith((".", "__MACOSX")) for part in path.relative_to(root).parts)


def _cell(raw: Any) -> Submitted:
    name = _at(raw, "metadata", "nbgrader", "grade_id") or _at(raw, "id")
    outputs = _at(raw, "outputs")
    outputs = outputs if isinstance(outputs, list) else []
    printed = [_text(_at(out, "text") or _at(out, "data", "text/plain")) for out in outputs]
    images = [_text(_at(out, "data", "image/png")) for out in outputs]
    for html in (_text(_at(out, "data", "text/html")) for out in outputs):
        images += re.findall(r"data:image/png;base64,([\w+/=]+)", html)
    return Submitted(
        _text(name),
        raw["cell_type"] == "code",
        legible("".join(raw["source"])),
        "\n".join(text for text in printed if not text.startswith("<Figure")).strip()[:10_000],
        [image for image in images if re.fullmatch(r"[A-Za-z0-9+/=\s]+", image)],
    )


def _at(value: Any, *keys: str) -> Any:
    for key in keys:
        value = value.get(key) if isinstance(value, dict) else None
    return value


def _text(value: Any) -> str:
    return legible("".join(map(str, value)) if isinstance(value, list) else str(value or ""))
