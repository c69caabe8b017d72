"""Fuzzes the study-file readers with atheris. Run: python benchmarks/fuzz_studies.py -max_total_time=120

It covers arithmetic, units, limits, YAML, JSON and TOML. Any outcome but a checked file or an InputError stops the
run, and the input is saved in the current folder.
"""

import sys
import tempfile
import warnings
from contextlib import suppress
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["availopt.studies"]):
    from availopt.studies import InputError, load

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


def read(data: bytes, folder: Path) -> None:
    form, text = SAMPLES[sum(data[:1]) % len(SAMPLES)][0], data[1:].decode("utf-8", "replace")
    with suppress(InputError), warnings.catch_warnings(action="error", category=RuntimeWarning):
        if form in ("number", "limit"):
            load(study(text, "$x > 0") if form == "number" else study("1", text))
        else:
            (path := folder / f"study.{form}").write_bytes(data[1:])
            load(path)


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder, corpus = Path(name), Path(name, "corpus")
        corpus.mkdir()
        for number, (_, sample) in enumerate(SAMPLES):
            (corpus / str(number)).write_bytes(bytes([number]) + sample.encode())
        atheris.Setup([*sys.argv, "-max_len=300", "-timeout=20", str(corpus)], lambda data: read(data, folder))
        atheris.Fuzz()


if __name__ == "__main__":
    main()
