"""The scenarios and belief graphs that come with the package, by name."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries the folder inside the package; a checkout has it alongside.
_FOLDER = _PACKAGE / "scenarios"
if not _FOLDER.is_dir():
    _FOLDER = _PACKAGE.parent / "scenarios"


def shipped_scenarios() -> dict[str, Path]:
    return _by_name(_FOLDER)


def shipped_beliefs() -> dict[str, Path]:
    return _by_name(_FOLDER / "beliefs")


def _by_name(folder: Path) -> dict[str, Path]:
    return dict(sorted((path.stem, path) for path in folder.glob("*.toml")))
