"""Run one seed after the other: `python -m benchmarks.storm`."""

import argparse
import itertools
import sys
import time
from collections import Counter

from .run import run_seed


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.storm", description=__doc__)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--last", type=int, help="the last seed, if the exchanges are not done")
    parser.add_argument("--exchanges", type=int, default=1_000_000, help="stop after so many")
    parser.add_argument("--trace", type=int, default=30, help="lines to show for a failure")
    arguments = parser.parse_args()
    if arguments.last is not None and arguments.last < arguments.first:
        parser.error("--last is before --first")
    totals: Counter[str] = Counter()
    began, failed = time.monotonic(), 0
    for seed in itertools.count(arguments.first):
        outcome = run_seed(seed)
        totals += outcome.totals
        if outcome.violations:
            failed += 1
            print(outcome.report(arguments.trace), flush=True)
        if seed == arguments.last or totals["exchanges"] >= arguments.exchanges:
            break
    print(f"seeds {arguments.first} to {seed}: {failed} failed")
    for name, count in sorted(totals.items()):
        print(f"{count:>12,} {name}")
    print(f"in {time.monotonic() - began:.0f} s, with {time.process_time():.0f} s of CPU")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
