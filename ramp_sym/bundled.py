"""The paper's data and the examples, which ship with the package."""

from pathlib import Path

from ramp_sym.errors import InputError, shorten, suggestion

_PACKAGE = Path(__file__).resolve().parent
# A wheel carries the folder inside the package; in a checkout it stands beside it.
DATA = next(p for p in (_PACKAGE / "derivations", _PACKAGE.parent / "derivations") if p.is_dir())

PAPER_EQUATIONS = DATA / "equations.tex"
PAPER_EXAMPLE = DATA / "example.toml"
PAPER_STATEMENTS = DATA / "statements.toml"
GALLERY = DATA / "models"
PAPER_MODEL = GALLERY / "darzanou-skouri.toml"
STARTER = DATA / "starter"
EXAMPLES = DATA / "examples"


def gallery_model(name: str) -> Path:
    """The file of a model in the gallery."""
    files = {path.stem: path for path in sorted(GALLERY.glob("*.toml"))}
    stem = name.removesuffix(".toml")
    if stem not in files:
        hint = suggestion(stem, files) or f"; it has {', '.join(files)}"
        raise InputError(f"the gallery has no model {shorten(name)!r}{hint}")
    return files[stem]
