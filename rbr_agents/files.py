"""Text from disk however it was saved, and bytes to disk whole or not at all."""

import codecs
import os
import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from rbr_agents.errors import RBRError, warn

MAX_FILE_BYTES = 256 * 2**20
PAGE_EXTENSIONS = ".html", ".htm"
PLOT_EXTENSIONS = (".png", ".svg", ".pdf")

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def extension(path: Path, allowed: Collection[str]) -> str:
    """The path's extension in lower case, after checking that it is one of those allowed."""
    suffix = path.suffix.lower()
    if suffix not in allowed:
        raise RBRError(f"the file name must end in {' or '.join(allowed)}")
    return suffix


def is_file(path: Path) -> bool:
    """Whether `path` is a file. Text that is no valid path at all is simply not one."""
    try:
        return path.is_file()
    except (OSError, ValueError):
        return False


def read_bytes(path: Path, most: int = MAX_FILE_BYTES) -> bytes:
    """A file's contents, unless it has more than `most` bytes."""
    try:
        with path.open("rb") as file:
            if os.fstat(file.fileno()).st_size <= most:
                return file.read()
    except (OSError, ValueError) as error:
        raise RBRError(f"cannot read the file: {reason(error)}") from None
    raise RBRError(f"the file is too large; the limit is {most // 2**20:,} MiB")


def read_text(path: Path, *, legacy: bool = False) -> str:
    """A file's text in any Unicode encoding, with its line endings made newlines.

    With `legacy`, for formats that older Windows programs write, Windows-1252 will do too.
    """
    return decoded(read_bytes(path), path, legacy=legacy)


def decoded(data: bytes, path: Path, *, legacy: bool = False) -> str:
    """As `read_text`, for what has already been read from `path`."""
    encoding = _encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        text = data.decode("cp1252", "replace")
        if not (legacy and encoding == "utf-8-sig" and _looks_western(text)):
            raise RBRError(
                f"line {line} is not valid Unicode text; save the file as UTF-8"
            ) from None
        warn(
            f"{path}: line {line} is not UTF-8, so the file was read as Windows-1252; "
            "check the names"
        )
    if not text or text.isspace():
        raise RBRError("the file is empty")
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def write_bytes(path: Path, data: bytes, *, drafts: Path | None = None) -> None:
    """Replace `path` in one step, from a draft beside it or in `drafts`. Its folder is made."""
    with replacing(path, drafts=drafts) as file:
        file.write(data)


@contextmanager
def replacing(path: Path, *, drafts: Path | None = None) -> Iterator[BinaryIO]:
    """As `write_bytes`, for what is written piece by piece. After an error, `path` is as it was."""
    try:
        target = path.resolve()
        target.parent.mkdir(parents=True, exist_ok=True)
        draft = (drafts or target.parent) / f".rbr-{os.urandom(8).hex()}.part"
        try:
            with draft.open("xb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            with suppress(FileNotFoundError):
                draft.chmod(target.stat().st_mode)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except (OSError, ValueError) as error:
        raise RBRError(f"cannot write the file: {reason(error)}") from None


def _looks_western(text: str) -> bool:
    """Whether what was read as Windows-1252 has only the scattered accents of Western text.

    Code pages cannot be told apart from a few names. But an unassigned byte, three accents in a
    row, or a pair of bytes from UTF-8 each speak against this one.
    """
    return not re.search(r"\ufffd|[^\0-\x7f]{3}|[\xc2\xc3][^\0-\x7f]", text)


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Our formats open with an ASCII character, which in UTF-16 has one zero byte.
    if b"\0" in data[:2]:
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    return "utf-8-sig"


def reason(error: Exception) -> str:
    """Why the system refused, in words that can end a message."""
    if isinstance(error, FileExistsError):
        return f"{error.filename} is not a folder"
    return str(getattr(error, "strerror", None) or error).lower()
