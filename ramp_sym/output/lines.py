"""Breaking a long formula into lines."""

from itertools import pairwise

from ramp_sym.notation.typeset import Pieces, joined, width_of

_PER_LINE = 6.0  # so that one more line is taken rather than a break deep inside brackets
_RAGGEDNESS = 2.0
_JOINT = 1.3  # the width of the sign that carries a product on


def broken(pieces: Pieces, width: float) -> list[str]:
    """The lines with the least total penalty: few, even, and broken at the outermost sums."""
    breaks = [i for i, piece in enumerate(pieces) if i and piece.penalty is not None]
    breaks.append(len(pieces))

    best: dict[int, tuple[float, tuple[int, ...]]] = {len(pieces): (0, ())}
    for start in reversed([0, *breaks[:-1]]):
        options: list[tuple[float, tuple[int, ...]]] = []
        for end in (end for end in breaks if end > start):
            used = width_of(pieces[start:end]) + (_JOINT if pieces[start].joint else 0)
            if used > width and options:
                break
            last = end == len(pieces)
            cost = 0 if last else (pieces[end].penalty or 0) + _RAGGEDNESS * (1 - used / width) ** 2
            options.append((_PER_LINE + cost + best[end][0], (end, *best[end][1])))
        best[start] = min(options)
    cuts = (0, *best[0][1])
    rows = ((pieces[a].joint if a else "", joined(pieces[a:b])) for a, b in pairwise(cuts))
    return [f"{joint} {row}".strip() for joint, row in rows]
