"""The whole calibration. The folder named by CALIBRATION_CACHE, if any, keeps mpmath's side between runs."""

import json
import os
import sys
from collections import Counter
from pathlib import Path

import mpmath as mp
import numpy as np

from tests.lifetimes.calibration.cases import CASES
from tests.lifetimes.calibration.comparison import entries, references


def remembered_references(name, case):
    folder = os.environ.get("CALIBRATION_CACHE")
    if not folder:
        return references(case)
    path = Path(folder, f"{name}.json")
    if not path.exists():
        times, expected = references(case)
        written = {quantity: [mp.nstr(value, 40) for value in values] for quantity, values in expected.items()}
        path.write_text(json.dumps([times.tolist(), written]))
    times, written = json.loads(path.read_text())
    with mp.workdps(40):
        return np.array(times), {quantity: list(map(mp.mpf, values)) for quantity, values in written.items()}


def main(prefixes):
    counts = Counter()
    for name, make in CASES.items():
        if not name.startswith(prefixes):
            continue
        case = make()
        kind = "systems" if name.startswith("system") else "margins"
        counts[kind, "laws"] += 1
        for entry in entries(case, *remembered_references(name, case)):
            counts[kind, "values"] += 1
            counts[kind, "true to 1e-12"] += entry.true_error < 1e-12
            counts[kind, "past the stated error"] += not entry.is_true
            counts[kind, "loosely stated"] += not entry.is_tight
            if not (entry.is_true and entry.is_tight):
                print(name, "LOOSE" if entry.is_true else "UNTRUE", entry, flush=True)
    for (kind, what), count in counts.items():
        print(f"{kind}: {count} {what}")
    return counts["margins", "past the stated error"] + counts["systems", "past the stated error"] > 0


if __name__ == "__main__":
    sys.exit(main(tuple(sys.argv[1:]) or ("",)))
