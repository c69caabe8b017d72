"""Fuzzes the readers of tables with atheris. Run: python benchmarks/fuzz_records.py -max_total_time=120

It covers records of failures, readings of wear, histories of ratings, registers, cycles and the logbooks of `advise`.
Any outcome but a finite result or an InputError stops the run, and the input is saved in the current folder.
"""

import json
import sys
import tempfile
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import atheris

with atheris.instrument_imports(include=["availopt.studies"]):
    from availopt.studies import InputError, load, run
    from availopt.studies.description.model import Description
    from availopt.studies.records.entry import fit_entry
    from availopt.studies.running.advice import advise
    from availopt.studies.running.loading import cautions_of

HISTORY = {"stages": ["ok", "worn"], "failure_dates": "exact", "fit": "exponential"}
RATINGS = {"stages": ["ok", "worn"], "failure_dates": "exact", "fit": "ratings", "step": "1 d"}
#: The keys of a `data` entry, and its table.
RECORDS = [
    ({"columns": {"time": "t", "failed": "f", "count": "n"}}, 't,f,n\n"1,200.5",F,2\n3 d,S,1\n1:30,1,1\n2e3,no,4\n'),
    ({"columns": {"after": "a", "before": "b", "entry": "e"}}, "Title\na;b;e\n1,5;2;0\n;1.000,5;\n7;inf;1\n"),
    (
        {"columns": {"asset": "a", "start": "s", "end": "e"}, "time_zone": "Europe/Oslo"},
        "a\ts\te\nP\t13/01/2024 1:30 pm\t14 Jan 2024\nP\t2024-03-01T10:00+01:00\t20240302\nQ\tMay 3rd, 24 1:00 EST\t\n",
    ),
    ({"columns": {"start": "s", "duration": "d"}, "window": {"from": 0, "to": 99}}, "s|d\n1|2\n2|5\n20|0\n50|open\n"),
    ({"columns": {"date": "d", "stage": "s"}, **HISTORY}, "d,s\n0,new\n5,ok\n9,worn\n12,failed\n12,new\n20,worn\n"),
    ({"columns": {"asset": "a", "meter": "m", "failed": "f"}}, "a,m,f\nA,10,F\nA,25,F\nA,45,S\nB,30,F\n"),
    (
        {"columns": {"asset": "a", "time": "t", "reading": "r"}, "fit": "gamma_process"},
        "a,t,r\nA,0,9.01 mm\nA,10,8.13\nA,25,7.77\nA,31,6.25\nB,0,9\nB,12,8.68\nB,20,7.02\nB,33,6.5\n",
    ),
    (
        {"columns": {"asset": "a", "time": "t", "stage": "s"}, **RATINGS},
        "a,t,s\nA,0,ok\nA,24,ok\nA,72,worn\nA,90,failed\nA,96,new\nA,120,worn\nB,0,worn\nB,48,worn\nB,50,repaired\n",
    ),
]
REGISTER = (
    "Tag;Type;Group;Need;Arrangement;Life (y);cost;Unseen\nP1;pump;g;1;standby;1,5;€1.200,50;yes\n"
    "P2;pump;g;;;2 * $cost;;no\nP3;pump;;;;3 months;n/a;\n"
)
CYCLE = "Hour,MW\n0,1.5\n1,2e1\n2,0\n"
LOGBOOKS = {
    None: "Year,Unit,Done,Found\n1,pump,inspect,\n2,pump,,worn\n2,pump,replace,\n3.4,pump,,failed\n",
    "2020-01-01": "Date;Tag;Event\n14.01.2022;pump;good\n01.01.2023;pump;replaced\n",
}
PUMP = {
    "step": 1,
    "inspection": {"cost": 1},
    "stages": {"good": {"moves": {"worn": 0.3}}, "worn": {"moves": {"failed": 0.4}}},
    "corrective": "replace",
    "repairs": {"replace": {"cost": 20}},
}


def read_records(keys: dict[str, Any], table: Path) -> None:
    for fit in fit_entry("x", {"file": table.name, **keys}, table.parent, 1.0).values():
        json.dumps(fit.to_json(), allow_nan=False)


def check(document: dict[str, Any]) -> None:
    file = load(document)
    model = Description(file.source)
    model.lines()
    cautions_of(file, model)


def read_register(table: Path) -> None:
    pump = {"life": {"exponential": {"mean": "$life"}}, "hidden": "$unseen", "inspection": {"every": 9}}
    pump |= {"corrective": "fix", "repairs": {"fix": {"takes": 1, "cost": "$cost"}}}
    model = {"types": {"pump": pump}, "register": {"file": str(table)}}
    check({"parameters": {"life": "1 y", "cost": 5, "unseen": False}, "model": model})


def read_cycle(table: Path) -> None:
    demand = {"cycle": {"file": str(table), "column": "MW"}, "period": 24}
    check({"model": {"components": {"pump": {"life": 9, "capacity": 2}}, "demand": demand}})


def store_rule(folder: Path) -> Path:
    decide = {"pump": {"working": ["inspect", "replace"], "failed": ["none", "replace"]}}
    rule = {"kind": "policy", "knowledge": "observed", "review": 1, "penalty": 100, "decide": decide}
    model = {"components": {"pump": PUMP}, "life_cycle": {"life": 6}}
    document = {"time_unit": "y", "model": model, "studies": {"rule": rule | {"minimize": "life_cycle_cost"}}}
    return run(document, out=folder).folder


def read_logbook(rule: Path, start: str | None, table: Path) -> None:
    json.dumps(advise(rule, None, {"file": str(table), "columns": {}}, start, None), allow_nan=False)


def samples(folder: Path) -> list[tuple[Callable[[Path], None], str]]:
    """Each reader, with the table from which its inputs start out."""
    rule = store_rule(folder / "results")
    found = [(partial(read_records, keys), table) for keys, table in RECORDS]
    found += [(partial(read_logbook, rule, start), table) for start, table in LOGBOOKS.items()]
    return [*found, (read_register, REGISTER), (read_cycle, CYCLE)]


def read(readers: list[Callable[[Path], None]], table: Path, data: bytes) -> None:
    """An input's first byte picks the reader, and the rest is the file."""
    table.write_bytes(data[1:])
    with suppress(InputError), warnings.catch_warnings(action="error", category=RuntimeWarning):
        readers[sum(data[:1]) % len(readers)](table)


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        table, corpus = Path(name, "table.csv"), Path(name, "corpus")
        corpus.mkdir()
        readers = []
        for number, (reader, sample) in enumerate(samples(Path(name))):
            table.write_text(sample, encoding="utf-8")
            reader(table)  # a sample that is refused would reach little
            readers.append(reader)
            (corpus / str(number)).write_bytes(bytes([number]) + sample.encode())
        atheris.Setup([*sys.argv, "-max_len=400", "-timeout=20", str(corpus)], partial(read, readers, table))
        atheris.Fuzz()


if __name__ == "__main__":
    main()
