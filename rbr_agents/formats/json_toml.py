"""JSON and TOML files as plain data, and checking that data against a declared shape."""

import json
import re
import tomllib
from collections.abc import Collection, Mapping
from decimal import Decimal
from pathlib import Path
from typing import Any, TypeVar

import msgspec
import tomli_w

from rbr_agents.errors import RBRError, refuse_unknown, shown
from rbr_agents.files import extension, read_text, write_bytes
from rbr_agents.games.exact import MAX_DIGITS

Shape = TypeVar("Shape", bound=msgspec.Struct)

EXTENSIONS = (".toml", ".json")

_PLAIN_WORDS = {
    "str": "text in quotes",
    "int": "a whole number",
    "float": "a decimal number",
    "decimal": "a decimal number",
    "bool": "true or false",
    "array": "a list",
    "object": "a table of keys",
    "null": "null",
}


class _RepeatedKeyError(Exception):
    pass


def read_document(path: Path, allowed: Collection[str] = EXTENSIONS) -> Any:
    """The file's data. Decimal numbers arrive as `Decimal`, so that none is rounded."""
    suffix = extension(path, allowed)
    text = read_text(path)
    try:
        if suffix == ".toml":
            return tomllib.loads(text, parse_float=Decimal)
        return json.loads(
            text, parse_float=Decimal, parse_constant=Decimal, object_pairs_hook=_without_repeats
        )
    except json.JSONDecodeError as error:
        raise RBRError(
            f"not valid JSON at line {error.lineno}, column {error.colno}: {error.msg}"
        ) from None
    except _RepeatedKeyError:
        raise _first_repeat(text) from None
    except tomllib.TOMLDecodeError as error:
        raise RBRError(f"not valid TOML: {error}") from None
    except RecursionError:
        raise RBRError("the brackets are nested too deep") from None
    except (ValueError, ArithmeticError):
        raise RBRError(f"a number is too long; the limit is {MAX_DIGITS:,} digits") from None


def write_document(
    path: Path, document: Mapping[str, Any], allowed: Collection[str] = EXTENSIONS
) -> None:
    """Write the data as TOML or as JSON, by the path's extension."""
    if extension(path, allowed) == ".toml":
        text = tomli_w.dumps(document)
    else:
        text = _json_text(document) + "\n"
    write_bytes(path, text.encode(errors="backslashreplace"))


def checked(data: object, shape: type[Shape]) -> Shape:
    """`data` as `shape`, or an error that names the key at fault."""
    if not isinstance(data, Mapping):
        raise RBRError(f"expected a table of keys, got {shown(data)}")
    refuse_unknown("key", data, shape.__struct_fields__)
    try:
        return msgspec.convert(data, shape)
    except msgspec.ValidationError as error:
        raise RBRError(_reworded(str(error))) from None


def _reworded(message: str) -> str:
    """A message of msgspec's, in the words of someone who edits the file."""
    if inner := re.fullmatch(r"(Object missing required field .+) - at `\$\.(.+)`", message):
        return f"{inner[2]}: {_reworded(inner[1])}"
    if missing := re.fullmatch(r"Object missing required field `(.+)`", message):
        return f'the key "{missing[1]}" is missing'
    if wrong := re.fullmatch(r"Expected `(\w+).*`, got `(\w+).*` - at `\$\.(.+)`", message):
        expected, found = (_PLAIN_WORDS.get(word.lower(), word) for word in wrong.group(1, 2))
        expected = expected.replace("decimal ", "")
        return f"{wrong[3].replace('[...]', ' (an entry)')}: expected {expected}, got {found}"
    return message


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    table = dict(pairs)
    if len(table) < len(pairs):
        raise _RepeatedKeyError
    return table


def _first_repeat(text: str) -> RBRError:
    """The parser tells no place for a repeated key, so look for it in the text."""
    tables: list[set[str]] = []
    for token in re.finditer(r'[{}]|("(?:[^"\\]|\\.)*")(\s*:)?', text):
        if token[0] == "{":
            tables.append(set())
        elif token[0] == "}":
            tables.pop()
        elif token[2]:
            key = json.loads(token[1])
            if key in tables[-1]:
                break
            tables[-1].add(key)
    line = text.count("\n", 0, token.start()) + 1
    return RBRError(f"line {line}: the key {shown(key)} appears twice in one table; keep one")


def _json_text(data: object, indent: str = "") -> str:
    """JSON with a line a key and each list on one line, which keeps tables of numbers compact."""
    if not isinstance(data, Mapping) or not data:
        return json.dumps(data, ensure_ascii=False)
    inner = indent + "  "
    lines = [f"{inner}{_json_text(key)}: {_json_text(value, inner)}" for key, value in data.items()]
    return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
