"""Errors that point at a place in the user's text."""

from symaoi.errors import InputError

_CONTEXT = 50


class PlacedError(InputError):
    """The message, then the line of `text` with carets under text[start:end]."""

    def __init__(self, message: str, text: str = "", start: int = 0, end: int = 0) -> None:
        super().__init__(f"{message}\n{_excerpt(text, start, end)}" if text.strip() else message)


def _excerpt(text: str, start: int, end: int) -> str:
    start = min(start, len(text.rstrip()))
    line_start = text.rfind("\n", 0, start) + 1
    line_end = line_start + len(text[line_start:].partition("\n")[0])
    end = min(max(end, start + 1), line_end, start + _CONTEXT)
    first, last = max(line_start, start - _CONTEXT), min(line_end, end + _CONTEXT // 2)
    before = "..." * (first > line_start) + text[first:start]
    line = before + text[start:last] + "..." * (last < line_end)
    visible = "".join(character if character.isprintable() else " " for character in line)
    return f"    {visible}\n    {' ' * len(before)}{'^' * max(1, end - start)}"
