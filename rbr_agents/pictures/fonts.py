"""Finding installed fonts for the scripts that Matplotlib's own font lacks."""

from contextlib import suppress
from functools import lru_cache

from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.text import Text


def add_fallbacks(figure: Figure) -> str:
    """Give the figure's texts the fonts that they need. Returns the characters that none has."""
    texts = [text for text in figure.findobj(Text) if not text.get_text().isascii()]
    needed = {letter for text in texts for letter in text.get_text() if letter.isprintable()}
    families, missing = _families_for(frozenset(needed)) if texts else ((), "")
    for text in texts if families else ():
        text.set_fontfamily(list(dict.fromkeys([*text.get_fontfamily(), *families])))
    return missing


@lru_cache
def _families_for(letters: frozenset[str]) -> tuple[tuple[str, ...], str]:
    manager, families = font_manager.fontManager, list[str]()
    missing = letters - _letters_in(manager.findfont(font_manager.FontProperties()), letters)
    if missing:
        # Matplotlib's list is a cache, which lacks fonts that were installed after it.
        for path in set(font_manager.findSystemFonts()) - {own.fname for own in manager.ttflist}:
            with suppress(OSError, RuntimeError, ValueError):
                manager.addfont(path)
    for font in sorted(manager.ttflist, key=lambda own: ("Sans" not in own.name, own.name)):
        # The Last Resort font has a box for every character.
        if missing and "lastresort" not in font.name.lower().replace(" ", ""):
            found = _letters_in(font.fname, missing)
            families, missing = families + [font.name] * bool(found), missing - found
    return tuple(families), "".join(sorted(missing))


def _letters_in(path: str, letters: frozenset[str]) -> set[str]:
    try:
        font = font_manager.get_font(path)
    except (OSError, RuntimeError):
        return set()
    return {letter for letter in letters if font.get_char_index(ord(letter))}
