"""Reading text files as editors save them, and writing files whole or not at all."""

import codecs
import os
import re
import stat
from pathlib import Path

from symaoi.errors import InputError
from symaoi.limits import MOST_FILE_BYTES

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: str | os.PathLike[str]) -> str:
    """The file's text with \\n line ends, from UTF-8, UTF-16, UTF-32 or Windows-1252."""
    try:
        with open(path, "rb") as file:
            data = file.read(MOST_FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {path}: {_reason(error)}") from None
    if len(data) > MOST_FILE_BYTES:
        raise InputError(f"{path} is larger than the limit of {MOST_FILE_BYTES // 10**6} MB")
    try:
        text = _decode(data)
    except UnicodeError as error:
        raise InputError(f"{path} is cut short or is not a text file: {error}") from None
    if "\0" in text:
        raise InputError(f"{path} is not a text file: it holds zero bytes")
    # Old Windows tools end a file with Ctrl-Z.
    return re.sub(r"\r+\n|\r", "\n", text.lstrip("\ufeff").removesuffix("\x1a"))


def write_whole(path: str | os.PathLike[str], data: str | bytes) -> None:
    """Write text (as UTF-8) or bytes. If that fails or is interrupted, an existing file is left as it was."""
    content = data.encode("utf-8", "replace") if isinstance(data, str) else data
    try:
        if os.path.exists(path) and not os.path.isfile(path):
            Path(path).write_bytes(content)  # a device or a pipe cannot be replaced
        else:
            _replace(Path(os.path.realpath(path)), content)
    except BrokenPipeError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"cannot write {path}: {_reason(error)}") from None


def _replace(target: Path, content: bytes) -> None:
    draft = target.with_name(f".symaoi-{os.urandom(6).hex()}.part")
    try:
        with open(draft, "xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            if not os.access(target, os.W_OK):
                raise PermissionError(0, "it is read-only")
            draft.chmod(stat.S_IMODE(target.stat().st_mode))
        os.replace(draft, target)
    finally:
        draft.unlink(missing_ok=True)


def _decode(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding)
    # Without a mark, UTF-16 shows by the zero byte beside each Latin letter.
    if data[1::2].count(0) > len(data) // 4:
        return data.decode("utf-16-le")
    if data[::2].count(0) > len(data) // 4:
        return data.decode("utf-16-be")
    # Byte by byte, since a UTF-8 file may hold a line that was pasted from a Windows-1252 one.
    text = data.decode("utf-8", "surrogateescape")
    return re.sub("[\udc80-\udcff]", lambda byte: _windows_1252(ord(byte[0]) - 0xDC00), text)


def _windows_1252(byte: int) -> str:
    return bytes([byte]).decode("cp1252", "replace")


def _reason(error: Exception) -> str:
    reason = getattr(error, "strerror", None) or str(error)
    return reason[:1].lower() + reason[1:]
