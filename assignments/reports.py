"""The table of marks, the sheet for the written parts, and the feedback pages."""

import csv
import hashlib
import io
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import jinja2

from pagerank_kernels._files import written_whole
from pagerank_kernels._scores import _NOT_TEXT

from .marking import Marked

Class = dict[str, list[Marked]]
Sheet = dict[tuple[str, str, str], dict[str, str]]

_SHEET = ("page", "assignment", "part", "out of", "mark", "comment")


def page_name(student: str) -> str:
    """A file name that is legal on every system, and differs whenever the names do."""
    letters = re.sub(r"[\W_]+", "-", student).strip("-")[:40]
    return f"{letters or 'student'}-{hashlib.sha256(student.encode()).hexdigest()[:6]}.html"


def read_sheet(path: Path) -> Sheet:
    """The marks that a person has entered so far. A spreadsheet may have saved them."""
    if not path.exists():
        return {}
    try:
        text = path.read_text(encoding="utf-8-sig")
    except UnicodeDecodeError:
        raise ValueError(f"{path} must be saved as CSV in UTF-8") from None
    delimiter = ";" if ";" in text.partition("\n")[0] else ","
    rows = csv.DictReader(io.StringIO(text), delimiter=delimiter, restval="")
    if tuple(rows.fieldnames or ()) != _SHEET:
        raise ValueError(f"{path} must have the columns {', '.join(_SHEET)}")
    sheet = {}
    for row in rows:
        where, mark = f"{path}, line {rows.line_num}", row["mark"].strip().replace(",", ".")
        if None in row:
            raise ValueError(f"{where}: put a comment that holds '{delimiter}' in double quotes")
        numbers = all(re.fullmatch(r"\d*\.?\d+", value) for value in (mark, row["out of"]))
        if mark and not (numbers and float(mark) <= float(row["out of"])):
            raise ValueError(f"{where}: the mark must be from 0 to {row['out of']}, not {mark}")
        sheet[row["page"], row["assignment"], row["part"]] = {**row, "mark": mark}
    return sheet


def merge_sheet(path: Path, marked: Class) -> int:
    """Take over the sheet's marks, give it a row for each new answer, and count those unmarked."""
    sheet, waiting = read_sheet(path), 0
    for student, files in marked.items():
        for file in files:
            for part in file.written:
                key = page_name(student), file.assignment, part.name
                if part.answer is not None:
                    new = dict(zip(_SHEET, (*key, f"{part.points:g}", "", ""), strict=True))
                    sheet.setdefault(key, new)
                if key in sheet and sheet[key]["mark"]:
                    part.mark, part.comment = float(sheet[key]["mark"]), sheet[key]["comment"]
                waiting += part.mark is None
    _write_csv(path, _SHEET, (row.values() for row in sheet.values()))
    return waiting


def write_marks(path: Path, marked: Class) -> None:
    """A row for each file. Its total stays empty until the written parts have their marks."""
    rows = []
    for student, files in marked.items():
        for file in files:
            texts = student, file.assignment, file.file, page_name(student), " ".join(file.notes)
            guarded = ["'" + text if _NOT_TEXT.fullmatch(text) else text for text in texts]
            rows.append([*guarded[:2], *totals(file).values(), *guarded[2:]])
    numbers = totals(Marked(""))
    _write_csv(path, ("student", "assignment", *numbers, "file", "page", "notes"), rows)


def totals(file: Marked) -> dict[str, float | None]:
    """The marks of a file, by the headings that they have in the table."""
    automatic = sum(check.mark for check in file.checks)
    marks = [part.mark for part in file.written if part.mark is not None]
    written = sum(marks) if len(marks) == len(file.written) else None
    return {
        "automatic": automatic,
        "automatic out of": sum(check.points for check in file.checks),
        "written": written,
        "written out of": sum(part.points for part in file.written),
        "total": None if written is None else automatic + written,
    }


def write_feedback(folder: Path, marked: Class) -> None:
    """A page for each student, in which nothing that they wrote is taken for HTML."""
    text = Path(__file__).with_name("feedback.html").read_text(encoding="utf-8")
    template = jinja2.Template(text, autoescape=True, trim_blocks=True, lstrip_blocks=True)
    folder.mkdir(parents=True, exist_ok=True)
    for student, files in marked.items():
        with written_whole(folder / page_name(student)) as stream:
            stream.write(template.render(student=student, files=files, totals=totals))


def _write_csv(path: Path, header: Iterable[str], rows: Iterable[Iterable[Any]]) -> None:
    with written_whole(path, encoding="utf-8-sig") as stream:
        csv.writer(stream, quoting=csv.QUOTE_NONNUMERIC).writerows([header, *rows])
