"""Breaking a long formula into lines."""

from itertools import pairwise

from ramp_sym.notation.typeset import Pieces, joined, width_of

_PER_LINE = 6.0  # so that one more line is taken rather than a break deep inside brackets
_RAGGEDNESS = 2.0


def broken(pieces: Pieces, width: float) -> list[str]:
    """The lines with the least total penalty: few, even, and broken at the outermost sums."""
    breaks = [i for i, piece in enumerate(pieces) if i and piece.penalty is not None]
    breaks.append(len(pieces))

    best: dict[int, tuple[float, tuple[int, ...]]] = {len(pieces): (0, ())}
    for start in reversed([0, *breaks[:-1]]):
        options: list[tuple[float, tuple[int, ...]]] = []
        for end in (end for end in breaks if end > start):
            used = width_of(pieces[start:end]) + 1.3 * bool(pieces[start].joint)
            if used > width and options:
                break
            last = end == len(pieces)
            cost = 0 if last else (pieces[end].penalty or 0) + _RAGGEDNESS * (1 - used / width) ** 2
            options.append((_PER_LINE + cost + best[end][0], (end, *best[end][1])))
        best[start] = min(options)
    cuts = (0, *best[0][1])
    return [f"{pieces[a].joint * bool(a)} {joined(pieces[a:b])}".strip() for a, b in pairwise(cuts)]
