"""Fuzzes the table, number and date readers with atheris. Run: python benchmarks/fuzz_records.py -max_total_time=120

Any outcome but a finite fit or an InputError stops the run, and the input is saved in the current folder.
"""

import json
import sys
import tempfile
import warnings
from contextlib import suppress
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["availopt"]):
    from availopt.studies.errors import InputError
    from availopt.studies.records.entry import fit_entry

HISTORY = {"stages": ["ok", "worn"], "failure_dates": "exact", "fit": "exponential"}
#: An input's first byte picks the keys. The rest is the file, which starts out as the sample.
SAMPLES = [
    ({"columns": {"time": "t", "failed": "f", "count": "n"}}, 't,f,n\n"1,200.5",F,2\n3 d,S,1\n1:30,1,1\n2e3,no,4\n'),
    ({"columns": {"after": "a", "before": "b", "entry": "e"}}, "Title\na;b;e\n1,5;2;0\n;1.000,5;\n7;inf;1\n"),
    (
        {"columns": {"asset": "a", "start": "s", "end": "e"}, "time_zone": "Europe/Oslo"},
        "a\ts\te\nP\t13/01/2024 1:30 pm\t14 Jan 2024\nP\t2024-03-01T10:00+01:00\t20240302\nQ\tMay 3rd, 24 1:00 EST\t\n",
    ),
    ({"columns": {"start": "s", "duration": "d"}, "window": {"from": 0, "to": 99}}, "s|d\n1|2\n2|5\n20|0\n50|open\n"),
    ({"columns": {"date": "d", "stage": "s"}, **HISTORY}, "d,s\n0,new\n5,ok\n9,worn\n12,failed\n12,new\n20,worn\n"),
]


def read(data: bytes, folder: Path) -> None:
    keys, _ = SAMPLES[sum(data[:1]) % len(SAMPLES)]
    (folder / "table.csv").write_bytes(data[1:])
    with suppress(InputError), warnings.catch_warnings(action="error", category=RuntimeWarning):
        for fit in fit_entry("x", {"file": "table.csv", **keys}, folder, 1.0).values():
            json.dumps(fit.to_json(), allow_nan=False)


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder, corpus = Path(name), Path(name, "corpus")
        corpus.mkdir()
        for number, (_, sample) in enumerate(SAMPLES):
            (corpus / str(number)).write_bytes(bytes([number]) + sample.encode())
        atheris.Setup([*sys.argv, "-max_len=400", "-timeout=20", str(corpus)], lambda data: read(data, folder))
        atheris.Fuzz()


if __name__ == "__main__":
    main()
