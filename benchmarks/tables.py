"""Reading and analysing a table of subjects in each format: what ten times the rows costs, up to the limit."""

import json
import os
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

from measuring import BASE, at_most, report

import reportgen
from reportgen.spec.models.maxima import TABLE_ROWS

# A workbook takes minutes to write at the limit.
MOST_ROWS = {"csv": TABLE_ROWS, "xpt": TABLE_ROWS, "sas7bdat": TABLE_ROWS, "json": TABLE_ROWS, "xlsx": 100_000}
# Ten times the rows, times the growth of log n for sorting them.
MOST_GROWTH = 12.5
OBSERVED = {"per_protocol_where": {"PPROTFL": "Y"}, "factors": ["SITEN"]}


def write(path: Path, rows: int) -> None:
    import numpy as np
    import pandas as pd
    import pyreadstat

    random = np.random.default_rng(1)
    table = pd.DataFrame(
        {
            "USUBJID": [f"S-{number:07}" for number in range(rows)],
            "TRTP": random.choice(list(BASE["arms"].values()), rows),
            "PARAM": "Overall survival (days)",
            "AVAL": np.ceil(random.exponential(500, rows)),
            "CNSR": random.integers(0, 2, rows),
            "PPROTFL": random.choice(["Y", "N"], rows, p=[0.9, 0.1]),
            "SITEN": random.integers(1, 4, rows),
        }
    )
    if path.suffix == ".json":
        about = {"datasetJSONVersion": "1.1.0", "records": rows, "columns": [{"name": name} for name in table]}
        path.write_text(f'{json.dumps(about)[:-1]}, "rows": {table.to_json(orient="values")}}}', encoding="utf-8")
    elif path.suffix in (".csv", ".xlsx"):
        (table.to_csv if path.suffix == ".csv" else table.to_excel)(path, index=False)
    else:
        (pyreadstat.write_xport if path.suffix == ".xpt" else pyreadstat.write_sas7bdat)(table, path)


def used() -> tuple[float, float]:
    """Processor seconds and peak megabytes, of this process and of the one that reads SAS files together."""
    both = [resource.getrusage(who) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)]
    unit = 1 if sys.platform == "darwin" else 1024
    return sum(each.ru_utime + each.ru_stime for each in both), sum(each.ru_maxrss for each in both) * unit / 1e6


def analyse(path: Path) -> None:
    """Print what the table adds to the cost of its design."""
    reportgen.calculate(reportgen.from_dict(BASE))
    before = used()
    endpoint = BASE["endpoints"][0] | {"covariates": ["SITEN"], "observed": {"file": path.name, **OBSERVED}}
    reportgen.calculate(reportgen.from_dict(BASE | {"endpoints": [endpoint]}, folder=path.parent))
    print(*(after - start for after, start in zip(used(), before, strict=True)))


def cost(path: Path, rows: int) -> list[float]:
    """Each step has a process of its own, because a process inherits its parent's peak memory."""
    subprocess.run([sys.executable, __file__, str(path), str(rows)], check=True)
    done = subprocess.run([sys.executable, __file__, str(path)], capture_output=True, check=True)
    return [float(word) for word in done.stdout.split()]


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["REPORTGEN_CACHE"] = scratch
        for form, most in MOST_ROWS.items():
            small, large = (cost(Path(scratch, f"table.{form}"), rows) for rows in (most // 10, most))
            for name, unit, few, many in zip(("time", "memory"), ("s", "MB"), small, large, strict=True):
                report(f"{form}: {name} at {most:,} rows, in {unit}", many)
                at_most(f"{form}: that, over {most // 10:,} rows", many / few, MOST_GROWTH)


if __name__ == "__main__":
    if len(sys.argv) == 3:
        write(Path(sys.argv[1]), int(sys.argv[2]))
    elif len(sys.argv) == 2:
        analyse(Path(sys.argv[1]))
    else:
        main()
