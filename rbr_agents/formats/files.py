"""Text from disk however it was saved, and bytes to disk whole or not at all."""

import codecs
import os
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

from rbr_agents.errors import RBRError

MAX_FILE_BYTES = 256 * 2**20
PLOT_EXTENSIONS = (".png", ".svg", ".pdf")

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def extension(path: Path, allowed: Collection[str]) -> str:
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


def read_text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            too_large = os.fstat(file.fileno()).st_size > MAX_FILE_BYTES
            data = b"" if too_large else file.read()
    except (OSError, ValueError) as error:
        raise RBRError(f"cannot read the file: {_reason(error)}") from None
    if too_large:
        raise RBRError(f"the file is too large; the limit is {MAX_FILE_BYTES // 2**20} MiB")
    encoding = _encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        # Code pages cannot be told apart from a few names, and a wrong guess would rename them.
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        raise RBRError(f"line {line} is not valid Unicode text; save the file as UTF-8") from None
    if not text.strip():
        raise RBRError("the file is empty")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def write_bytes(path: Path, data: bytes) -> None:
    """Replace `path` in one step, making its folder if need be."""
    try:
        target = path.resolve()
        target.parent.mkdir(parents=True, exist_ok=True)
        draft = target.with_name(f".rbr-{os.urandom(8).hex()}.part")
        try:
            with draft.open("xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            with suppress(FileNotFoundError):
                draft.chmod(target.stat().st_mode)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except (OSError, ValueError) as error:
        raise RBRError(f"cannot write the file: {_reason(error)}") from None


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Our formats open with an ASCII character, which in UTF-16 has one zero byte.
    if b"\0" in data[:2]:
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    return "utf-8-sig"


def _reason(error: Exception) -> str:
    if isinstance(error, FileExistsError):
        return f"{error.filename} is not a folder"
    return str(getattr(error, "strerror", None) or error).lower()
