"""Fuzzes the study-file readers with atheris. Run: python benchmarks/fuzz_studies.py -max_total_time=120

It covers arithmetic, units, limits, YAML, JSON and TOML, and each value in a plant with most keys and in two policy
studies. Any outcome but a described model or an InputError stops the run, and the input is saved in the current folder.
"""

import copy
import json
import sys
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import atheris
from ruamel.yaml import YAML

with atheris.instrument_imports(include=["availopt.studies"]):
    from availopt.studies import InputError, load
    from availopt.studies.description.model import Description
    from availopt.studies.running.loading import cautions_of

ROOT = Path(__file__).parent.parent
FILES = ("benchmarks/cases/many-keys.yaml", "configs/motor-pump-rule.yaml", "configs/sluice-gates.yaml")
DOCUMENTS = [YAML(typ="safe").load(ROOT / file) for file in FILES]
#: An input's first byte picks how the rest is read. The rest starts out as the sample.
SAMPLES = [
    ("number", "max(2 d, -log(0.9) * $x ** 2) + 1 / (3 per y)"),
    ("limit", "24 <= $x <= 1 y - mean_up_time * 2"),
    ("yaml", "parameters: {t: &t [1,2]}\nmodel:\n  components:\n    a: &a {life: min(1, 2 d)}\n    b: {<<: *a}\n"),
    ("json", '{"model": {"states": {"a": {"up": true}}, "transitions": [{"from": "a", "to": "a", "after": 1e3}]}}'),
    (
        "toml",
        "[model.states]\na = {up = true} # b\n[[model.transitions]]\nfrom = 'a'\nto.a = 1\n\"after\" = '''1 d'''\n",
    ),
]


def study(number: str, limit: str) -> dict[str, object]:
    search = {"kind": "optimize", "minimize": "cost_rate", "vary": {"x": [number]}, "subject_to": limit}
    model = {"components": {"a": {"life": number, "shock": "$x"}}}
    return {"parameters": {"x": 2, "y": number}, "model": model, "studies": {"s": search}}


def places(value: Any, path: tuple[Any, ...] = ()) -> Iterator[tuple[tuple[Any, ...], Any]]:
    """The path and the value of everything within it."""
    if isinstance(value, list):
        value = dict(enumerate(value))
    for key in value if isinstance(value, dict) else ():
        yield (*path, key), value[key]
        yield from places(value[key], (*path, key))


#: An input whose first byte is past the samples puts its text in one of these, which its first two bytes pick.
PLACES = [(path, value) for path, value in places(DOCUMENTS) if len(path) > 2]


def with_value(place: int, text: str) -> Any:
    (number, *path, key), _ = PLACES[place % len(PLACES)]
    holder = document = copy.deepcopy(DOCUMENTS[number])
    for step in path:
        holder = holder[step]
    try:
        holder[key] = json.loads(text)
    except ValueError:
        holder[key] = text
    return document


def source_of(data: bytes, folder: Path) -> Any:
    if data[0] >= len(SAMPLES):
        return with_value(int.from_bytes(data[:2]) - 256 * len(SAMPLES), data[2:].decode("utf-8", "replace"))
    form, text = SAMPLES[data[0]][0], data[1:].decode("utf-8", "replace")
    if form == "number":
        return study(text, "$x > 0")
    if form == "limit":
        return study("1", text)
    path = folder / f"study.{form}"
    path.write_bytes(data[1:])
    return path


def read(data: bytes, folder: Path) -> None:
    with suppress(InputError), warnings.catch_warnings(action="error", category=RuntimeWarning):
        file = load(source_of(data or b"\0", folder))
        if file.source.model:
            model = Description(file.source)
            model.lines()
            cautions_of(file, model)


def seeds() -> Iterator[bytes]:
    for number, (_, sample) in enumerate(SAMPLES):
        yield bytes([number]) + sample.encode()
    for number, (_, value) in enumerate(PLACES, 256 * len(SAMPLES)):
        yield number.to_bytes(2) + json.dumps(value).encode()


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder, corpus = Path(name), Path(name, "corpus")
        corpus.mkdir()
        for number, seed in enumerate(seeds()):
            (corpus / str(number)).write_bytes(seed)
        atheris.Setup([*sys.argv, "-max_len=300", "-timeout=20", str(corpus)], lambda data: read(data, folder))
        atheris.Fuzz()


if __name__ == "__main__":
    main()
