"""The lines of a full dual, read one at a time within fixed limits. See docs/exports.md.

Entries come in one fixed order, so none can be missing or given twice without being noticed.
"""

import re
from codecs import BOM_UTF8
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction

from lpbounds.checker.errors import InputError, Rejected
from lpbounds.checker.rationals import shown

MARK = "lpbounds-dual"
VERSION = 1
MAX_LINE = 1000
MAX_SPARSE_ENTRIES = 25_000_000

_INTEGERS = re.compile(rb"\s*(?:-?[0-9]+\s+)+")


def is_marked(first_line: bytes) -> bool:
    """Whether a file that starts like this is meant as a full dual, in whichever encoding."""
    return first_line.lstrip(BOM_UTF8 + b"\xff\xfe\0").replace(b"\0", b"").startswith(MARK.encode())


class Lines:
    """What follows the first line. `readline(limit)` is that of a binary stream."""

    def __init__(self, first_line: bytes, readline: Callable[[int], bytes]) -> None:
        self.readline = readline
        self.number = 1
        if b"\0" in first_line:
            raise InputError("a full dual must be saved as ASCII or UTF-8, not UTF-16 or UTF-32")
        words = first_line.removeprefix(BOM_UTF8).decode("ascii", "replace").split()
        if words != [MARK, str(VERSION)] or not first_line.endswith(b"\n"):
            raise self.unexpected(f"'{MARK} {VERSION}', the one known version", first_line)

    def unexpected(self, expected: str, line: bytes) -> InputError:
        found = shown(line.strip().decode("ascii", "replace"))
        return InputError(f"line {self.number}: expected {expected}, found {found}")

    def _next(self) -> bytes:
        line = self.readline(MAX_LINE + 1)
        self.number += 1
        if len(line) > MAX_LINE:
            raise InputError(f"line {self.number} is longer than the limit of {MAX_LINE} bytes")
        if not line.endswith(b"\n") and line.strip() != b"end":
            raise InputError(f"line {self.number}: the file is cut short")
        return line

    def text(self, key: str) -> str:
        """The value on a line `key value`."""
        line = self._next()
        words = line.split()
        if len(words) != 2 or words[0] != key.encode():
            raise self.unexpected(f"'{key}' and one value", line)
        return words[1].decode("ascii", "replace")

    def positive(self, key: str) -> Fraction:
        """The value on a line `key p/q` or `key p`."""
        text = self.text(key)
        if not re.fullmatch(r"[1-9][0-9]*(/[1-9][0-9]*)?", text):
            raise Rejected(f"line {self.number}: {key} must be a positive p/q, not {shown(text)}")
        return Fraction(text)

    def _count(self, section: str) -> int:
        text = self.text(section)
        if not text.isdigit():
            raise self.unexpected(f"the number of entries of {section}", text.encode())
        return int(text)

    def _entry(self, section: str, subscripts: int, values: int) -> tuple[int, ...]:
        """Integer subscripts, then nonnegative integer values."""
        line = self._next()
        words = line.split()
        if len(words) != subscripts + values or not _INTEGERS.fullmatch(line):
            raise self.unexpected(f"{subscripts + values} integers for {section}", line)
        entry = tuple(map(int, words))
        if min(entry[subscripts:]) < 0:
            raise Rejected(f"line {self.number}: this {section} is negative")
        return entry

    def dense(
        self, section: str, count: int, subscripts: Iterable[tuple[int, ...]], values: int
    ) -> Iterator[tuple[int, ...]]:
        """One entry (subscript, ..., value, ...) for each of the `count` subscripts, in order."""
        if self._count(section) != count:
            raise Rejected(f"line {self.number}: {section} must have {count} entries")
        for subscript in subscripts:
            entry = self._entry(section, len(subscript), values)
            if entry[:-values] != subscript:
                raise Rejected(f"line {self.number}: the next {section} must be {list(subscript)}")
            yield entry

    def sparse(self, section: str, subscripts: int) -> Iterator[tuple[int, ...]]:
        """Entries (subscript, ..., value) by increasing subscripts. Those left out are zero."""
        count = self._count(section)
        if count > MAX_SPARSE_ENTRIES:
            raise InputError(f"{section} has more than the limit of {MAX_SPARSE_ENTRIES} entries")
        previous: tuple[int, ...] = ()
        for _ in range(count):
            entry = self._entry(section, subscripts, 1)
            if entry[:-1] <= previous:
                raise Rejected(f"line {self.number}: this {section} is repeated or out of order")
            previous = entry[:-1]
            yield entry

    def end(self) -> None:
        """The line `end`, then a few blank lines at most. Reading on also checks gzip's CRC."""
        line = self._next()
        if line.strip() != b"end":
            raise self.unexpected("'end'", line)
        for _ in range(MAX_LINE):
            line = self.readline(MAX_LINE)
            self.number += 1
            if not line:
                return
            if line.strip():
                break
        raise self.unexpected("nothing after 'end'", line)
