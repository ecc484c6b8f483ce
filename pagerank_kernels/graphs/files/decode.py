"""From bytes in any encoding to UTF-8 in which every line ends with a line feed."""

import codecs
import io
import re
from collections.abc import Iterator

from .limits import MAX_LINE
from .reading import GraphFileError, Reading, shown

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
# In Western text, accents come singly or in pairs. Other code pages, misread, give runs and signs.
_NOT_WESTERN = re.compile(
    r"[À-ÿ]{3}|[^\x00-\x7fÀ-ÖØ-öø-ÿŒœŠšŽž‘’“”„–—…€£°«»ºª\xa0]|[ÂÃ][^\x00-\x7f]"
)


def decode(data: bytes, reading: Reading) -> bytes:
    encoding = reading.encoding or _evident_encoding(data)
    if encoding or not data.isascii():
        try:
            text = data.decode(encoding or "utf-8")
        except UnicodeDecodeError as error:
            line = len((data[: error.start].decode(error.encoding, "replace") + ".").splitlines())
            if encoding:
                cause = f"the text is not valid {encoding}"
                raise GraphFileError(cause, line, ("encoding", ...)) from None
            text = _legacy_text(data, reading)
        # Files that were joined end to end keep a byte-order mark each.
        data = text.removeprefix("\ufeff").replace("\n\ufeff", "\n").encode()
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if (nul := data.find(b"\0")) >= 0:
        cause = "a NUL character shows that this is not text, or is in another encoding"
        raise GraphFileError(cause, data.count(b"\n", 0, nul) + 1, ("encoding", ...))
    return data if data.endswith(b"\n") else data + b"\n"


def numbered_lines(text: bytes) -> Iterator[tuple[int, str]]:
    """The lines that are not blank, trimmed of spaces, each with its number."""
    for number, line in enumerate(io.BytesIO(text), 1):
        if len(line) > MAX_LINE:
            raise too_long(number)
        if not (decoded := line.decode()).isspace():
            yield number, decoded.strip(" \n")


def too_long(line: int) -> GraphFileError:
    return GraphFileError(f"the line is longer than the limit of {MAX_LINE:,} bytes", line)


def _evident_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    if re.match(rb"([\t-~]\0){3}", data):
        return "utf-16-le"
    return "utf-16-be" if re.match(rb"(\0[\t-~]){3}", data) else None


def _legacy_text(data: bytes, reading: Reading) -> str:
    """Text that is not UTF-8. No file names its code page, so only the likeliest is tried."""
    if b"\0" in data:
        raise GraphFileError("is not an edge list, a Matrix Market file or an .npz file")
    text = data.decode("cp1252", "replace")
    lines = [
        (number, line)
        for number, line in enumerate(re.split(r"\r\n?|\n", text), 1)
        if not line.isascii() and not (line.startswith(reading.markers) and line[1:2] == " ")
    ]
    for number, line in lines:
        if _NOT_WESTERN.search(line):
            cause = "the text is not UTF-8, and its code page (cp1250, cp1251, …) is not known"
            raise GraphFileError(cause, number, ("encoding", ...))
    if lines:
        number, line = lines[0]
        cause = f"the text is not UTF-8, and was read as Western European: {shown(line)}"
        reading.warn(cause, number, ("encoding", "cp1252"))
    return text
