"""Whatever happens to the cache of machine code, a run gives the right answer."""

import errno
from pathlib import Path

import numpy as np
import pytest

from availopt.models.compiler import cache, machine
from availopt.models.compiler.kernel import Kernel


def total(numbers) -> float:
    found = 0.0
    for number in numbers:
        found += number
    return found


@pytest.fixture
def compiles(tmp_path, monkeypatch):
    """Runs the kernel as a new process would, and tells whether it had to be compiled."""
    monkeypatch.setenv("AVAILOPT_CACHE", str(tmp_path))
    assemble, made = machine.assemble, []
    monkeypatch.setattr(machine, "assemble", lambda text, level: made.append(text) or assemble(text, level))

    def run(dtype=float):
        made.clear()
        assert Kernel(total, "a test")(np.arange(5, dtype=dtype)) == 10
        return bool(made)

    return run


def test_code_is_kept_for_its_arguments_and_its_processor(compiles, monkeypatch):
    assert compiles() and not compiles()
    assert compiles(np.int32) and not compiles(np.int32)
    version, *rest = machine.description()
    monkeypatch.setattr(machine, "description", lambda: (f"{version}.1", *rest))
    assert compiles()


@pytest.mark.parametrize(
    "damage", [lambda data: data[:99] + bytes(64) + data[163:], lambda data: data[:-20], lambda _: b""]
)
def test_a_damaged_file_is_rebuilt(compiles, tmp_path, damage):
    assert compiles()
    (file,) = tmp_path.rglob("*.o")
    file.write_bytes(damage(file.read_bytes()))
    assert compiles() and not compiles()


def test_a_full_disk_only_costs_the_cache(compiles, tmp_path, monkeypatch):
    def half_written(file, _):
        file.write_text("half")
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(Path, "write_bytes", half_written)
        assert compiles() and compiles()
    assert not [file for file in tmp_path.rglob("*") if file.is_file()]
    assert compiles() and not compiles()


def test_a_folder_that_cannot_be_made_only_costs_the_cache(compiles, tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("AVAILOPT_CACHE", str(tmp_path / "file" / "cache"))
    assert compiles() and compiles()


def test_a_process_that_outlived_an_upgrade_shares_no_code(monkeypatch):
    edition = cache._edition.__wrapped__
    assert edition() == edition()
    monkeypatch.setattr(cache, "IMPORTED_AT", 0.0)
    assert edition() != edition()


def test_source_that_has_changed_under_a_process_is_told_in_words(compiles, monkeypatch):
    monkeypatch.setattr(total, "__code__", total.__code__.replace(co_firstlineno=1))
    with pytest.raises(OSError, match="has changed since availopt was started"):
        compiles()
