"""Digests that tell whether data, or a user's code, has changed since it was stored."""

import hashlib
import inspect
import json
from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rbr_agents.imports import our_name_for


def digest(data: Any) -> str:
    """The SHA-256 of anything that JSON can hold."""
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()


def array_digest(array: NDArray[Any]) -> str:
    return hashlib.sha256(array.tobytes()).hexdigest()


def content_digest(content: Any) -> str:
    """A digest of the arrays or tensors in nested mappings, such as a model's weights."""
    if isinstance(content, Mapping):
        return digest([[str(key), content_digest(value)] for key, value in content.items()])
    if hasattr(content, "detach"):
        content = content.detach().cpu()
    if hasattr(content, "__array__"):
        return array_digest(np.asarray(content))
    return ""


def reference_to(code: Any) -> str:
    """The `module:name` of a function or a class, or of an object's class."""
    if isinstance(code, partial):
        code = code.func
    name = getattr(code, "__qualname__", type(code).__qualname__)
    return our_name_for(code) or f"{code.__module__}:{name}"


def source_of(code: Any, our_texts: Mapping[str, str] | None = None) -> str:
    """The text of a function or a class, or its name where the text cannot be had."""
    if isinstance(code, partial):
        return source_of(code.func, our_texts) + repr((code.args, code.keywords))
    if name := our_name_for(code):  # Our own text changes with each release.
        return our_texts.get(name, name) if our_texts else name
    with suppress(OSError, TypeError):
        return inspect.getsource(code)
    return reference_to(code)
