"""Names the lines of a file in a message, however many they are."""

from collections.abc import Iterable

_MOST_NAMED = 10


class Lines:
    """Takes rising line numbers, and keeps only the first few."""

    def __init__(self) -> None:
        self._named: list[int] = []
        self._last = self.count = 0

    def add(self, line: int) -> None:
        if line != self._last:
            self._last, self.count = line, self.count + 1
            if self.count <= _MOST_NAMED:
                self._named.append(line)

    def __str__(self) -> str:
        more = f" and {self.count - _MOST_NAMED} more" if self.count > _MOST_NAMED else ""
        noun = "line" if self.count == 1 else "lines"
        return f"{noun} {', '.join(map(str, self._named))}{more}"


def describe_lines(numbers: Iterable[int]) -> str:
    """Such as "line 4" or "lines 4, 7, 9"."""
    lines = Lines()
    for number in sorted(numbers):
        lines.add(number)
    return str(lines)
