"""Draws the invented data of specs/adtte.toml: `python -m tools.example_adtte specs/adtte.xpt`."""

import math
import random
import re
import sys
from pathlib import Path
from typing import Any

import pandas as pd
import pyreadstat

SUBJECTS, DEATHS, MONTH = 698, 517, 365.25 / 12
ARMS = ("Intravenous therapy", "Subcutaneous therapy")
PARAMETERS = {"OS": "Overall Survival (days)", "PFS": "Progression-Free Survival (days)"}
REGIONS = {"Americas": 0.1, "Asia": -0.2, "Europe": 0.05}
LABELS = {
    "USUBJID": "Unique Subject Identifier",
    "TRTP": "Planned Treatment",
    "FASFL": "Full Analysis Set Population Flag",
    "PPROTFL": "Per-Protocol Population Flag",
    "AGE": "Age",
    "ECOGBL": "ECOG Performance Status at Baseline",
    "REGION1": "Geographic Region 1",
    "PARAMCD": "Parameter Code",
    "PARAM": "Parameter",
    "AVAL": "Analysis Value",
    "CNSR": "Censor",
}


def _subject(draw: random.Random, number: int) -> dict[str, Any]:
    """With the days from entry to each event. The arms do not differ."""
    age, status, region = round(draw.gauss(62, 9)), draw.choices((0, 1, 2), (4, 5, 1))[0], draw.choice(list(REGIONS))
    hazard = math.log(2) / (11 * MONTH) * math.exp(0.012 * (age - 62) + (-0.2, 0.05, 0.6)[status] + REGIONS[region])
    death = draw.expovariate(hazard)
    return {
        "USUBJID": f"GAS-302-{number + 1:03}",
        "TRTP": ARMS[number % 2],
        "FASFL": "Y",
        "PPROTFL": "N" if draw.random() < 0.08 else "Y",
        "AGE": age,
        "ECOGBL": status,
        "REGION1": region,
        "entry": draw.uniform(0, 24 * MONTH),
        "lost": draw.expovariate(0.03 / (12 * MONTH)),
        "OS": death,
        "PFS": min(death, draw.expovariate(hazard)),
    }


def write(path: Path) -> None:
    draw = random.Random(2)
    subjects = [_subject(draw, number) for number in range(SUBJECTS)]
    cutoff = sorted(each["entry"] + each["OS"] for each in subjects if each["OS"] <= each["lost"])[DEATHS - 1] + 1e-6
    rows = []
    for each in subjects:
        followed = min(each["lost"], cutoff - each["entry"])
        for code, name in PARAMETERS.items():
            days, censored = math.ceil(min(each[code], followed)), int(each[code] > followed)
            rows.append(each | {"PARAMCD": code, "PARAM": name, "AVAL": days, "CNSR": censored})
    table = pd.DataFrame(rows, columns=list(LABELS))
    pyreadstat.write_xport(table, path, column_labels=list(LABELS.values()), table_name="ADTTE", file_format_version=5)
    # The headers hold the time of writing, which would change the file's checksum.
    path.write_bytes(re.sub(rb"\d\d[A-Z]{3}\d\d(:\d\d){3}", b"04MAY26:00:00:00", path.read_bytes(), count=4))


if __name__ == "__main__":
    write(Path(sys.argv[1]))
