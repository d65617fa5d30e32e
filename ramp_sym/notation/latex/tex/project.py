"""The files of a manuscript, and the packages that it loads."""

from pathlib import Path

from ramp_sym.errors import shorten
from ramp_sym.notation.latex.tokens import Scanner, Token
from ramp_sym.notation.text import read_text

LARGEST_FILE = 2_000_000
MOST_CHARACTERS = 2_500_000
DEEPEST_INCLUSION = 40
_LONGEST_NAME = 200


class Project:
    def __init__(self, text: str, file: str, folder: Path | None) -> None:
        self._folder, self._size = folder, len(text)
        self._parents: dict[str, tuple[Path, ...]] = {
            file: (Path(file).resolve(),) if folder else ()
        }
        self._bases: dict[str, tuple[Path, ...]] = {}  # where an imported file looks first
        self.written: dict[str, tuple[str, Token]] = {}  # by filecontents, with its place
        self.missing: list[tuple[Token, str]] = []
        self.subfiles: set[str] = set()
        self.only: list[str] | None = None  # of \includeonly
        self.packages: set[str] = set()  # and classes
        self.own_packages: set[str] = set()
        self.loaded: set[str] = set()  # their files
        self.options: dict[str, list[str]] = {}  # by package; under "", the document's

    @property
    def files(self) -> list[Path]:
        return [Path(file) for file in self._parents]

    def find(self, names: list[str], command: Token) -> Path | None:
        if self._folder is None:
            return None
        folders = (*self._bases.get(command.file, ()), self._folder)
        short = [name for name in names if len(name.encode()) < _LONGEST_NAME]
        return next((f / name for f in folders for name in short if (f / name).is_file()), None)

    def _count(self, text: str, command: Token, levels: int = 0) -> None:
        self._size += len(text) + 1000
        if self._size > MOST_CHARACTERS or levels >= DEEPEST_INCLUSION:
            cause = f"the included files are past the limit of {MOST_CHARACTERS:,} characters"
            raise command.refusal(f"{cause} or {DEEPEST_INCLUSION} levels")

    def open(self, names: list[str], command: Token, base: str | None = None) -> Scanner | None:
        """The first of these files that exists. What it includes is looked for in `base` first."""
        for text, place in (self.written[name] for name in names if name in self.written):
            self._count(text, command)
            return Scanner(text, place.file, place.line)
        if (path := self.find(names, command)) is None:
            return None
        parents = self._parents.get(command.file, ())
        if path.resolve() in parents:
            raise command.refusal(f"{shorten(names[-1])} includes itself")
        text = read_text(path, LARGEST_FILE)
        self._count(text, command, len(parents))
        self._parents[str(path)] = (*parents, path.resolve())
        bases = self._bases.get(command.file, ())
        if base is not None:
            below = max(len(Path(names[-1]).parts) - len(Path(base).parts), 1)
            bases = (path.parents[min(below, len(path.parents)) - 1], *bases)
        self._bases[str(path)] = bases
        return Scanner(text, str(path))
