"""Reading `name(key=value, ...)`. Values are literals and are never evaluated."""

import ast
from collections.abc import Callable
from fractions import Fraction

from rbr_agents.errors import RBRError, at, shown
from rbr_agents.games.exact import exact_number

_CONSTANTS = {"true": True, "false": False, "none": None}
_BAD_SYNTAX = (SyntaxError, ValueError, TypeError, RecursionError, MemoryError)


def _as_float(text: str) -> float:
    return float(Fraction(text))


def parse_call(
    text: str, number: Callable[[str], object] = _as_float
) -> tuple[str, dict[str, object]]:
    """Read a name such as `guess(players=3)`.

    Args:
        text: A name, perhaps with parameters. Nothing in it is evaluated.
        number: Converts a decimal or a fraction from its text.

    Returns:
        The name, and the parameters by key.

    Raises:
        RBRError: If it is malformed.

    Examples:
        >>> parse_call("guess(players=3, factor=2/3)", str)
        ('guess', {'players': 3, 'factor': '2/3'})
    """
    name, bracket, rest = text.strip().partition("(")
    source = f"f({rest}" if bracket else "f()"
    try:
        call = ast.parse(source, mode="eval").body
    except _BAD_SYNTAX:
        call = None
    if not isinstance(call, ast.Call) or not isinstance(call.func, ast.Name) or call.args:
        raise RBRError("cannot read the parameters; write name(key=value, key=value)")
    parameters: dict[str, object] = {}
    for keyword in call.keywords:
        if keyword.arg is None or keyword.arg in parameters:
            raise RBRError("give each parameter once, as key=value")
        with at(f"parameter {keyword.arg}"):
            value_text = ast.get_source_segment(source, keyword.value) or ""
            parameters[keyword.arg] = _literal(keyword.value, value_text, number)
    return name.strip(), parameters


def _literal(node: ast.expr, text: str, number: Callable[[str], object]) -> object:
    """A parameter's value. A bare word is a text, and `number` reads a decimal or a fraction."""
    if isinstance(node, ast.Name):
        return _CONSTANTS.get(node.id.lower(), node.id)
    try:
        if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Div):
            text = text.replace(" ", "")
        else:
            value = ast.literal_eval(node)
            if not isinstance(value, float):
                return value
    except _BAD_SYNTAX:
        raise RBRError(f"{shown(text)} is not a literal, such as 3, 2/3 or 'text'") from None
    exact_number(text)  # Refuses what is no number, or is too long.
    return number(text)
