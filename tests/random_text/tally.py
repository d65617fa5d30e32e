"""The counts of a run, for right and wrong formulas apart."""

import re
from collections import Counter
from dataclasses import dataclass, field

from random_text.cases import case_of
from random_text.judge import judge

_DECISIVE = {"right": "proved", "wrong": "refuted"}


@dataclass
class Tally:
    verdicts: Counter = field(default_factory=Counter)  # by (truth, verdict)
    reasons: Counter = field(default_factory=Counter)  # of the cases that are not decided
    examples: dict = field(default_factory=dict)  # a seed for each reason
    checked: Counter = field(default_factory=Counter)
    faults: list = field(default_factory=list)

    def record(self, case, result):
        truth = "wrong" if case.slip else "right"
        self.verdicts[truth, result.verdict] += 1
        self.checked.update(result.checked)
        if result.fault:
            about = f"{case.family}, {f'slip: {case.slip}' if case.slip else 'right'}"
            self.faults.append(
                f"seed {case.seed} ({about}): {result.fault}\n{case.manuscript.text}"
            )
        elif result.verdict != _DECISIVE[truth]:
            reason = f"{result.verdict}: {re.sub(r'[0-9]+', 'N', result.reason)[:90]}"
            self.reasons[reason] += 1
            self.examples.setdefault(reason, case.seed)

    def absorb(self, other):
        self.verdicts += other.verdicts
        self.reasons += other.reasons
        self.examples = other.examples | self.examples
        self.checked += other.checked
        self.faults += other.faults

    def count(self, truth):
        return sum(count for (kind, _), count in self.verdicts.items() if kind == truth)

    def decided_share(self, truth):
        return self.verdicts[truth, _DECISIVE[truth]] / max(self.count(truth), 1)

    def summary(self):
        lines = []
        for truth in _DECISIVE:
            counts = [f"{n} {v}" for (kind, v), n in self.verdicts.most_common() if kind == truth]
            share = f"{self.decided_share(truth):.1%} decided"
            lines.append(f"{self.count(truth)} {truth}, {share}: {', '.join(counts)}")
        confirmed = ", ".join(f"{count} {what}s" for what, count in self.checked.items())
        return "\n".join([*lines, f"confirmed: {confirmed}", f"faults: {len(self.faults)}"])

    def commonest_reasons(self, count):
        return "\n".join(
            f"{times:6}  {reason} (seed {self.examples[reason]})"
            for reason, times in self.reasons.most_common(count)
        )


def tally_of(seeds, correct_every=51):
    """`correct_every` is odd, so that it meets wrong formulas."""
    tally = Tally()
    for case in map(case_of, seeds):
        tally.record(case, judge(case, corrections=case.seed % correct_every == 0))
    return tally
