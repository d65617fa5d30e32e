"""A table of results, which every output format can write."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ramp_sym.markup import markdown_table, markdown_text

PROBLEM = "problem"  # the column that says why a row has no results
_ROWS_IN_A_NOTEBOOK = 40


def cell_text(value: Any) -> str:
    return "" if value is None else f"{value:.6g}" if isinstance(value, float) else str(value)


@dataclass(frozen=True)
class Headings:
    """How the columns of a table are shown."""

    first_result: str = ""  # the columns before it were given
    symbols: frozenset[str] = frozenset()  # names that are set as mathematics
    whole: frozenset[str] = frozenset()  # columns of whole numbers
    latex: Mapping[str, str] = field(default_factory=dict)  # titles that are not the column's name


@dataclass(frozen=True)
class Table:
    """Columns of equal length, by name. Numbers are in arrays, with NaN where there is none."""

    columns: Mapping[str, Sequence[Any] | Any]
    headings: Headings = field(default=Headings(), kw_only=True, repr=False)

    def __getitem__(self, name: str) -> Any:
        return self.columns[name]

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())))

    def rows(self) -> Iterator[dict[str, Any]]:
        """Plain Python values, with None for NaN."""
        for cells in zip(*self.columns.values(), strict=True):
            values = (cell.item() if hasattr(cell, "item") else cell for cell in cells)
            row = {k: None if v != v else v for k, v in zip(self.columns, values, strict=True)}
            yield row | {k: round(v) for k in self.headings.whole if (v := row[k]) is not None}

    def _repr_markdown_(self) -> str:
        shown = zip(range(_ROWS_IN_A_NOTEBOOK), self.rows(), strict=False)
        cells = [[markdown_text(cell_text(value)) for value in row.values()] for _, row in shown]
        more = f"\n\n… of {len(self):,} rows" if len(self) > len(cells) else ""
        return markdown_table([markdown_text(name) for name in self.columns], cells) + more


def with_notes(notes: Mapping[str, Any], results: Mapping[str, Any]) -> dict[str, Any]:
    """A user's own columns, renamed where they would hide a result."""
    return {f"{name} (given)" if name in results else name: cells for name, cells in notes.items()}
