"""Recipes for pickling those parts of pygame that environments keep, and that do not pickle."""

import importlib
from typing import Any


def recipe_for(part: Any, with_pictures: bool) -> Any:
    """What `reducer_override` returns for an object of pygame's.

    A window or a clock is not ours to use, so a copy has None. So it has for any other surface,
    unless `with_pictures` says that the copy may draw or be observed in pixels.
    """
    pygame = importlib.import_module("pygame")
    kind = type(part)
    if kind.__name__ == "Surface" and with_pictures and part is not pygame.display.get_surface():
        return _surface, (part.get_size(), part.get_flags(), pygame.image.tobytes(part, "RGBA"))
    if kind.__name__ in ("Surface", "Clock"):
        return type(None), ()
    if kind.__name__ == "Font" and kind.__module__ == "pygame.freetype":
        return _font, (kind.__module__, part.path, part.size)
    if kind.__name__ == "Font":  # It does not tell its file, so a copy has the default typeface.
        return _font, (kind.__module__, None, part.get_height())
    return NotImplemented


def _surface(size: tuple[int, int], flags: int, pixels: bytes) -> Any:
    pygame = importlib.import_module("pygame")
    picture = pygame.image.frombytes(pixels, size, "RGBA")
    if flags & pygame.SRCALPHA:
        return picture
    surface = pygame.Surface(size)
    surface.blit(picture, (0, 0))
    return surface


def _font(module_name: str, path: str | None, size: Any) -> Any:
    module = importlib.import_module(module_name)
    module.init()
    return module.Font(path, size)
