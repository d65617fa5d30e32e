"""A long run of random manuscripts. The exit status is 1 if any finding is wrong."""

import argparse
import sys
import time
from multiprocessing import Pool
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

from random_text.cases import case_of
from random_text.tally import Tally, tally_of

_BATCH = 250


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("first", type=int, help="the first seed")
    parser.add_argument("count", type=int, help="how many cases")
    parser.add_argument("--jobs", type=int, default=1, help="how many processes")
    parser.add_argument("--totals", type=Path, help="a file to keep the totals so far in")
    parser.add_argument("--show", action="store_true", help="only print the manuscripts")
    options = parser.parse_args()
    seeds = range(options.first, options.first + options.count)
    if options.show:
        for case in map(case_of, seeds):
            print(f"% seed {case.seed}, slip: {case.slip}\n{case.manuscript.text}")
        return 0
    batches = [seeds[start : start + _BATCH] for start in range(0, len(seeds), _BATCH)]
    total, start = Tally(), time.monotonic()
    with Pool(options.jobs) as pool:
        for tally in pool.imap(tally_of, batches):
            total.absorb(tally)
            for fault in tally.faults:
                print(f"FAULT {fault}")
            done = f"{total.verdicts.total()} of {len(seeds)} in {time.monotonic() - start:.0f} s"
            shares = " and ".join(f"{total.decided_share(t):.1%}" for t in ("right", "wrong"))
            print(f"{done}, {shares} decided, {len(total.faults)} faults", flush=True)
            if options.totals:
                options.totals.write_text(f"{done}\n{total.summary()}\n")
    print(f"\nNot decided:\n{total.commonest_reasons(25)}\n\n{total.summary()}")
    return 1 if total.faults else 0


if __name__ == "__main__":
    sys.exit(main())
