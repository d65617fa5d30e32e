"""The paper's data and the examples, which ship with the package."""

from pathlib import Path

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
