"""Finding installed fonts for the scripts that Matplotlib's own font lacks."""

from contextlib import suppress
from functools import lru_cache

from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.text import Text


def add_fallbacks(figure: Figure) -> str:
    """Give the figure's texts the fonts that they need. Returns the characters that none has."""
    texts = [text for text in figure.findobj(Text) if not text.get_text().isascii()]
    if not texts:
        return ""
    needed = {letter for text in texts for letter in text.get_text() if letter.isprintable()}
    families, missing = _families_for(frozenset(needed))
    if families:
        for text in texts:
            text.set_fontfamily(list(dict.fromkeys([*text.get_fontfamily(), *families])))
    return missing


@lru_cache
def _families_for(letters: frozenset[str]) -> tuple[tuple[str, ...], str]:
    """The families that have what the default font lacks, and the letters that none has."""
    manager = font_manager.fontManager
    default_font = manager.findfont(font_manager.FontProperties())
    missing = letters - _letters_in(default_font, letters)
    if missing:
        _add_new_fonts()
    families = []
    sans_first = sorted(manager.ttflist, key=lambda font: ("Sans" not in font.name, font.name))
    for font in sans_first:
        if not missing:
            break
        # The Last Resort font has a box for every character.
        if "lastresort" in font.name.lower().replace(" ", ""):
            continue
        if found := _letters_in(font.fname, missing):
            families.append(font.name)
            missing -= found
    return tuple(families), "".join(sorted(missing))


def _add_new_fonts() -> None:
    """Matplotlib's list is a cache, which lacks fonts that were installed after it."""
    manager = font_manager.fontManager
    known = {font.fname for font in manager.ttflist}
    for path in set(font_manager.findSystemFonts()) - known:
        with suppress(OSError, RuntimeError, ValueError):
            manager.addfont(path)


def _letters_in(path: str, letters: frozenset[str]) -> set[str]:
    try:
        font = font_manager.get_font(path)
    except (OSError, RuntimeError):
        return set()
    return {letter for letter in letters if font.get_char_index(ord(letter))}
