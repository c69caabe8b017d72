"""A read-only install, with a read-only home and so no cache."""

import os
import shutil
import sys
from pathlib import Path

import pytest
from running.harness import command_line, posix, strict_json

import availopt.cli

# Proves that permissions bind and that the copy is in use, then compiles the smallest kernel.
FIRST = """
import os, pathlib, numpy as np
from availopt.models.solvers.chains import large_chains
for folder in (pathlib.Path.home(), pathlib.Path(large_chains.__file__).parent):
    assert "frozen" in folder.parts
    try:
        (folder / "probe").touch()
    except PermissionError:
        continue
    raise AssertionError(f"{folder} can be written")
found = large_chains.stationary(2, np.array([0, 1]), np.array([1, 0]), np.array([1.0, 3.0]))
assert np.allclose(found / found.sum(), [0.75, 0.25])
"""


@pytest.fixture
def frozen(place):
    root, source = place / "frozen", Path(availopt.cli.__file__).parent.parent
    for package in ("cli", "configs", "models", "optim", "studies"):
        shutil.copytree(source / package, root / "availopt" / package, ignore=shutil.ignore_patterns("__pycache__"))
    (root / "home").mkdir()
    paths = [root, *root.rglob("*")]
    for path in paths:
        path.chmod(0o555)
    yield root
    for path in paths:
        path.chmod(0o755)


@posix
def test_a_run_needs_to_write_only_its_results(frozen, start, unbroken):
    prefix = []
    if os.geteuid() == 0:  # the child gives up root's power to ignore permissions
        if sys.platform != "linux" or not shutil.which("setpriv"):
            pytest.skip("permissions do not bind root")
        prefix = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"]
    env = {name: value for name, value in os.environ.items() if "CACHE" not in name}
    env |= {"HOME": str(frozen / "home"), "PYTHONPATH": str(frozen)}
    run = start([*prefix, *command_line("run", "plant.yaml", "--only", "ga", "--json", first=FIRST)], env=env)
    assert run.end() == 0
    assert strict_json(run.out) == strict_json(unbroken("ga").json)
