"""A small linear programme in exact arithmetic.

SymPy's `linprog` works on dense matrices of expressions, and is too slow for the certificates.
"""

from collections.abc import Mapping, Sequence
from fractions import Fraction

from flint import fmpq

from ramp_sym.proof.budget import check_time

Row = dict[int, fmpq]  # FLINT's fractions are ten times quicker than Python's
_LIMIT = -1  # the column that holds a row's right side


def _row(entries: Mapping[int, Fraction]) -> Row:
    return {column: fmpq(value.numerator, value.denominator) for column, value in entries.items()}


def _subtract(row: Row, factor: fmpq, other: Row) -> None:
    opposite = -factor
    for column, value in other.items():
        if left := (row[column] + opposite * value if column in row else opposite * value):
            row[column] = left
        else:
            row.pop(column, None)


def least_weights(
    constraints: Sequence[tuple[Mapping[int, Fraction], Fraction]], count: int
) -> list[Fraction] | None:
    """The w >= 0 of least sum with row·w <= limit for every (row, limit), or None.

    The dual simplex method starts from w = 0, and Bland's rule keeps it from cycling.
    """
    rows = {
        count + slack: _row({**row, _LIMIT: limit}) | {count + slack: fmpq(1)}
        for slack, (row, limit) in enumerate(constraints)
    }
    costs: Row = dict.fromkeys(range(count), fmpq(1))
    while broken := [basic for basic, row in rows.items() if row.get(_LIMIT, 0) < 0]:
        check_time()
        row = rows.pop(min(broken))
        options = [(costs.get(c, 0) / -v, c) for c, v in row.items() if v < 0 and c != _LIMIT]
        if not options:
            return None
        entering = min(options)[1]
        pivot = {column: value / row[entering] for column, value in row.items()}
        for other in (*rows.values(), costs):
            if entering in other:
                _subtract(other, other[entering], pivot)
        rows[entering] = pivot
    weights = (rows.get(column, {}).get(_LIMIT, fmpq(0)) for column in range(count))
    return [Fraction(int(weight.p), int(weight.q)) for weight in weights]
