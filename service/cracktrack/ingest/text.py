"""From a file's bytes to its text, whichever program saved it."""

import codecs
import io
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from cracktrack.ingest.files import File, FileError

__all__ = ["FileError", "Text", "read_bytes", "read_text", "text_of"]

GUESSED_ENCODING = "cp1252"  # other code pages agree with it on digits, separators and our names

# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CONTAINERS = {
    b"PK\x03\x04": "a workbook or a zip archive; save the sheet as CSV",
    b"\xd0\xcf\x11\xe0": "an Excel 97 workbook, or one with a password; save it as xlsx or CSV",
    b"\x1f\x8b": "compressed with gzip; unpack it first",
}
_BLOCK = 2**18  # characters
_LONGEST_LINE = 2**23


@dataclass(frozen=True)
class Text:
    """A file that is known to decode. Its lines end in a line feed, and have no byte-order mark."""

    file: File
    encoding: str
    line_count: int

    def lines(self) -> Iterator[str]:
        with io.TextIOWrapper(self.file.open(), self.encoding) as stream:
            for number, line in enumerate(iter(partial(stream.readline, _LONGEST_LINE), ""), 1):
                if len(line) == _LONGEST_LINE:
                    reason = f"is longer than {_LONGEST_LINE} characters"
                    raise FileError(f"{self.file.name}, line {number}: {reason}")
                yield _cleaned(line)

    def read(self, characters: int = -1) -> str:
        with io.TextIOWrapper(self.file.open(), self.encoding) as stream:
            return _cleaned(stream.read(characters))


def read_text(path: Path) -> str:
    return text_of(File.at(path)).read()


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise FileError(f"{path}: {error.strerror}") from None


def text_of(file: File, encoding: str | None = None) -> Text:
    start = file.start(400)
    for signature, description in _CONTAINERS.items():
        if start.startswith(signature):
            raise FileError(f"{file.name}: expected text, but this is {description}")
    for candidate in (encoding,) if encoding else _likely_encodings(start):
        if (count := _count_lines(file, candidate)) is not None:
            return Text(file, candidate, count)
    if encoding:
        raise FileError(f"{file.name}: is not text in {encoding}; correct --encoding")
    raise FileError(
        f"{file.name}: expected text in UTF-8, UTF-16 or Windows-1252; save it as UTF-8"
    )


def _cleaned(text: str) -> str:
    """DOS programs end a file with Ctrl-Z, and each of several joined files has a mark."""
    return text.replace("\ufeff", "").removesuffix("\x1a")


def _count_lines(file: File, encoding: str) -> int | None:
    """None unless all of the file is text in this encoding."""
    lines = 1
    values = dict.fromkeys(",;\t|", 0)  # under each separator
    with io.TextIOWrapper(file.open(), encoding) as stream:
        try:
            while block := stream.read(_BLOCK):
                if "\0" in block:
                    return None
                lines += block.count("\n")
                if file.limits:
                    values = {mark: count + block.count(mark) for mark, count in values.items()}
                    file.check(values=lines + max(values.values()))
        except UnicodeError:
            return None
    return lines


def _likely_encodings(start: bytes) -> tuple[str, ...]:
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return (encoding,)
    # UTF-16 with no mark shows in the zero byte that each ASCII character has.
    even_zeros, odd_zeros = start[::2].count(0), start[1::2].count(0)
    if max(even_zeros, odd_zeros) > len(start) / 4:
        return ("utf-16-be" if even_zeros > odd_zeros else "utf-16-le",)
    return ("utf-8", GUESSED_ENCODING)
