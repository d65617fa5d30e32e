"""Plants one slip in a claimed formula of a manuscript in data/drafts, working on its text alone.

`python tests/planting.py FIRST COUNT [NAME]` tallies what `verify` makes of COUNT seeds.
"""

import argparse
import random
import re
import tempfile
import tomllib
from collections import Counter
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

DRAFTS = Path(__file__).parent / "data" / "drafts"
CLAIMS = tomllib.loads((DRAFTS / "claims.toml").read_text())
NAMES = sorted(CLAIMS)
KINDS = ("sign", "factor", "exponent", "letter", "number", "term", "limit")

TOKEN = re.compile(
    r"""(?P<space> \s+ | \\, )
      | (?P<open> (?:\\left|\\bigl)? (?:[(\[]|\\\{) | \{ )
      | (?P<close> (?:\\right|\\bigr)? (?:[)\]]|\\\}) | \} )
      | (?P<sign> [-+] )
      | (?P<divide> / | \\over )
      | (?P<differential> (?:\\dd\ |d) [a-z] )
      | (?P<command> \\(?:frac|sqrt|ln|int) | [_^] )
      | (?P<number> \d+ )
      | (?P<name> (?:TVC|[A-Z]) (?:_\w)? \([\w,]+\) | \\[a-z]+ | [A-Za-z] (?:_\w)? (?:\^\*)? )""",
    re.VERBOSE,
)


@dataclass(frozen=True)
class Node:
    """A stretch of the text: a token, or a sum, term, group, power or command with its parts."""

    kind: str
    start: int
    end: int
    parts: tuple["Node", ...] = ()


@dataclass(frozen=True)
class Edit:
    kind: str
    start: int
    end: int
    new: str = ""


@dataclass(frozen=True)
class Slip:
    """`text` is the whole manuscript with the slip, which is in the equation `tag`, on `line`."""

    name: str
    text: str
    tag: str
    line: int
    kind: str


def joined(kind, *parts):
    return Node(kind, parts[0].start, parts[-1].end, parts)


class Outline:
    """Finds the terms and factors of one formula. It knows only the LaTeX of claims.toml."""

    def __init__(self, text, start, end):
        self.text = text
        found = (Node(match.lastgroup, *match.span()) for match in TOKEN.finditer(text, start, end))
        self.tokens = [token for token in found if token.kind != "space"]
        self.tokens.append(Node("close", end, end))

    def next_is(self, written):
        return self.text[self.tokens[0].start : self.tokens[0].end] == written

    def sum(self):
        terms = [self.term()]
        while self.tokens[0].kind == "sign":
            terms.append(self.term())
        return joined("sum", *terms)

    def term(self):
        parts = [self.tokens.pop(0)] if self.tokens[0].kind == "sign" else []
        while self.tokens[0].kind not in ("sign", "close", "differential"):
            base = self.atom()
            parts.append(joined("power", base, self.script()) if self.next_is("^") else base)
        return joined("term", *parts)

    def script(self):
        self.tokens.pop(0)
        return self.atom()

    def atom(self):
        token = self.tokens.pop(0)
        if token.kind == "open":
            kind = "braces" if self.text[token.start] == "{" else "brackets"
            return joined(kind, token, self.sum(), self.tokens.pop(0))
        match self.text[token.start : token.end]:
            case r"\frac":
                return joined("fraction", token, self.atom(), self.atom())
            case r"\sqrt" if self.next_is("["):
                return joined("root", token, replace(self.atom(), kind="index"), self.atom())
            case r"\sqrt":
                return joined("root", token, self.atom())
            case r"\ln":
                return joined("logarithm", token, replace(self.atom(), kind="argument"))
            case r"\int":
                limits = self.script(), self.script()
                return joined("integral", token, *limits, self.term(), self.tokens.pop(0))
        return token


class Editor:
    """Lists the slips that an author could make in a formula. Each changes its value."""

    def __init__(self, text, confusable):
        self.text = text
        self.confusable = [*confusable, *(pair[::-1] for pair in confusable)]

    def written(self, node):
        return self.text[node.start : node.end]

    def bare(self, node):
        return self.written(node).strip("{}+- ")

    def edits(self, node, beside=frozenset()):
        """`beside` has the node's neighbours, so that no h + b becomes b + b."""
        here = node.start, node.end
        parts = node.parts
        match node.kind:
            case "sign":
                leads = self.text[: node.start].rstrip().endswith(tuple("=&([{"))
                plus = "" if leads else "+"
                yield Edit("sign", *here, plus if self.written(node) == "-" else "-")
            case "number":
                yield Edit("number", *here, str(int(self.written(node)) + 1))
            case "name":
                for old, new in self.confusable:
                    if old == self.written(node) and new not in beside:
                        yield Edit("letter", *here, new)
            case "sum":
                yield from self.lost_terms(node)
            case "term":
                factors = [part for part in parts if part.kind != "sign"]
                if len(factors) > 1 and all(part.kind != "divide" for part in factors):
                    yield from (Edit("factor", factor.start, factor.end) for factor in factors)
            case "brackets" if len(parts[1].parts) == 2:
                yield from self.lost_halves(node)
                parts = parts[1].parts
            case "argument" if self.bare(parts[1].parts[0]) == "1":
                parts = parts[1].parts  # nobody writes ln(1), so no term is lost here
            case "index":
                yield Edit("exponent", *here)
                return
            case "power" if self.written(parts[0]) not in ("e", r"\e"):
                base, exponent = parts
                yield Edit("exponent", base.end, exponent.end)
                changed = "3" if self.bare(exponent) == "2" else "2"
                yield Edit("exponent", exponent.start, exponent.end, changed)
                parts = (base,)
            case "integral":
                _, low, high, integrand, _ = parts
                yield Edit("limit", low.start, low.end, "1" if self.bare(low) == "0" else "0")
                for edit in self.edits(high, {self.bare(low)}):
                    yield replace(edit, kind="limit")
                # A changed integrand could diverge, and then there is no value to refute.
                parts = () if self.written(high) == r"\infty" else (integrand,)
        if node.kind in ("sum", "term", "brackets", "fraction"):
            beside = beside | {self.bare(part) for part in parts}
        for part in parts:
            yield from self.edits(part, beside)

    def lost_terms(self, total):
        # A term that is missing from a sum of several lines is on no one line.
        if len(total.parts) == 1 or "\n" in self.written(total):
            return
        first, second = total.parts[:2]
        plus = self.written(second).startswith("+")
        yield Edit("term", first.start, second.parts[1].start if plus else second.start)
        for before, term in zip(total.parts, total.parts[1:], strict=False):
            yield Edit("term", before.end, term.end)

    def lost_halves(self, brackets):
        """The brackets go with the term, as D(T) for D(T - t) would be a function."""
        for kept in brackets.parts[1].parts:
            rest = self.written(kept).removeprefix("+").strip()
            raised = self.text[brackets.end :].lstrip("}").startswith("^")
            if not re.match(r"[-\d]", rest) and (len(rest) == 1 or not raised):
                yield Edit("term", brackets.start, brackets.end, rest)


def edited(text, edit):
    before, after = text[: edit.start], text[edit.end :]
    for piece in (edit.new, after):
        runs_on = re.search(r"(\\[A-Za-z]+|[_^]\w)\Z", before[-20:]) and piece[:1].isalnum()
        before += f" {piece}" if runs_on else piece
    return before


def claimed_spans(name, text):
    for tag, line, claim in CLAIMS[name]["claims"]:
        lines = text.splitlines(keepends=True)
        line_start, line_end = (len("".join(lines[:count])) for count in (line - 1, line))
        start = text.rindex(claim, line_start, line_end + len(claim) - 1)
        yield tag, start, start + len(claim)


@cache
def possible_slips(name):
    text = (DRAFTS / f"{name}.tex").read_text()
    editor = Editor(text, CLAIMS[name]["confusable"])
    slips = []
    for tag, start, end in claimed_spans(name, text):
        # The name on the left is never written into its own formula.
        left_side = re.findall(r"(\S+) = \Z", text[:start])
        for edit in editor.edits(Outline(text, start, end).sum(), frozenset(left_side)):
            line = text.count("\n", 0, edit.start) + 1
            slips.append(Slip(name, edited(text, edit), tag, line, edit.kind))
    return tuple(slips)


def plant(seed, name=None):
    """Seeds take the manuscripts in turn, and draw the kind first so that rare kinds occur."""
    slips = possible_slips(name or NAMES[seed % len(NAMES)])
    draw = random.Random(seed)
    kind = draw.choice(sorted({slip.kind for slip in slips}))
    return draw.choice([slip for slip in slips if slip.kind == kind])


@dataclass(frozen=True)
class Outcome:
    """What `verify` said of a slip. `own` is empty if it did not list the slip's equation."""

    seed: int
    slip: Slip
    own: dict
    others_refuted: tuple[str, ...]

    @property
    def caught(self):
        return (
            self.own.get("verdict") == "refuted"
            and bool(self.own["correction"])
            and self.own.get("wrong_line") == self.slip.line
        )

    @property
    def proved(self):
        return self.own.get("verdict") == "proved"

    def __str__(self):
        slip = self.slip
        right = (DRAFTS / f"{slip.name}.tex").read_text()
        was, now = (text.splitlines()[slip.line - 1].strip() for text in (right, slip.text))
        rows = {"was": was, "now": now}
        rows |= {k: self.own.get(k) for k in ("verdict", "reason", "wrong_line", "correction")}
        rows["also refuted"] = ", ".join(self.others_refuted)
        heading = f"seed {self.seed}: {slip.name}.tex:{slip.line} ({slip.tag}), {slip.kind}"
        return "\n".join([heading, *(f"  {k:13}{v}" for k, v in rows.items() if v)])


def try_seed(verify, seed, name=None):
    slip = plant(seed, name)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"{slip.name}.tex")
        path.write_text(slip.text)
        equations = verify(path).as_dict()["equations"]
    own = next((found for found in equations if found["tag"] == slip.tag), {})
    refuted = (found["tag"] for found in equations if found["verdict"] == "refuted")
    return Outcome(seed, slip, own, tuple(tag for tag in refuted if tag != slip.tag))


def main():
    from ramp_sym import verify  # only the tally needs it; the planter must stay independent

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("first", type=int, help="the first seed")
    parser.add_argument("count", type=int, help="how many seeds")
    parser.add_argument("name", nargs="?", choices=NAMES, help="one manuscript only")
    arguments = parser.parse_args()
    columns = ("planted", "caught", "proved", "blames others")
    tally = {kind: Counter() for kind in (*KINDS, "all")}
    for seed in range(arguments.first, arguments.first + arguments.count):
        outcome = try_seed(verify, seed, arguments.name)
        if outcome.others_refuted or not outcome.caught:
            print(outcome, end="\n\n", flush=True)
        holds = (True, outcome.caught, outcome.proved, outcome.others_refuted)
        for kind in (outcome.slip.kind, "all"):
            tally[kind].update(c for c, held in zip(columns, holds, strict=True) if held)
    print(f"{'':10}" + "".join(f"{column:>15}" for column in columns))
    for kind, counts in tally.items():
        print(f"{kind:10}" + "".join(f"{counts[column]:15}" for column in columns))


if __name__ == "__main__":
    main()
