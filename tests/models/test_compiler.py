"""Compiled code gives what the same function gives as plain Python, and the rest of Python is refused."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from availopt.models.compiled import bits_of, helper, inline
from availopt.models.compiler import machine
from availopt.models.compiler.arguments import Arguments
from availopt.models.compiler.facts import Facts
from availopt.models.compiler.kernel import Kernel
from availopt.models.compiler.program import translate
from availopt.models.compiler.values import NotCompilable
from availopt.models.tables import CrewRow, Small, StoreRow, Tiny, records

QUICK = settings(max_examples=300, derandomize=True, deadline=None)
INTEGERS = st.integers(-(2**30), 2**30) | st.integers(-3, 3)
FLOATS = st.floats(-1e6, 1e6) | st.sampled_from([0.0, -0.0, math.inf, -math.inf, math.nan])
WEIGHTS = np.array([[0.5, 1.5], [2.5, 3.5]])
PRIMES = (2, 3, 5, 7)
MIXER, SHIFT = np.uint64(0xBF58476D1CE4E5B9), np.uint64(27)


@pytest.fixture(autouse=True, scope="module")
def own_cache(tmp_path_factory):
    """Code is kept under the source of `models`, which an edit of this file does not change."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("AVAILOPT_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield


def agrees(kernel, *arguments, room=24, dtype=float):
    """The kernel's last argument is an array for its findings."""
    plain, found = np.zeros((2, room), dtype)
    with np.errstate(all="ignore"):
        expected = kernel._function(*arguments, plain)
    assert kernel(*arguments, found) == expected
    np.testing.assert_array_equal(found, plain)
    assert (np.signbit(found) == np.signbit(plain))[~np.isnan(plain)].all()


def kernel(function):
    return Kernel(function, "a test")


@kernel
def of_integers(a, b, out) -> int:
    out[0], out[1], out[2], out[3] = a + b, a - b, a * b, -a
    out[4], out[5], out[6], out[7] = a & b, a | b, a ^ b, ~a
    out[8], out[9] = a >> (b & 31), a << (b & 15)
    out[10], out[11], out[12] = min(a, b, 2), max(a, b), abs(a)
    out[13], out[14], out[15] = a or b, a and b, not a
    out[16], out[17] = (a < b) + (a <= b) + (a == b), -2 < a < b
    if b:
        out[18], out[19] = a // b, a % b
    out[20], out[21], out[22] = a // 4, a % 4, a % -4
    return a if a > b else b


@QUICK
@given(INTEGERS, INTEGERS)
def test_integers(a, b):
    agrees(of_integers, a, b, dtype=np.int64)


@kernel
def of_floats(x, y, out) -> bool:
    out[0], out[1], out[2], out[3], out[4] = x + y, x - y, x * y, -x, abs(x)
    out[5], out[6], out[7], out[8] = min(x, y), max(x, y), min(x, 1), x or y
    out[9], out[10], out[11], out[12] = x < y, x >= y, x != y, x == y
    if y:
        out[13] = x / y
    if abs(x) < math.inf:
        out[14], out[15], out[16] = int(x), math.floor(x), math.ceil(x)
        out[17] = bits_of(x) >> 40
    if 1e-9 < x < 100:
        out[18], out[19], out[20] = math.exp(x), math.log(x), math.sqrt(x)
        out[21], out[22], out[23] = x**1.7, math.expm1(-x), math.log1p(x)
    return not x > y


@QUICK
@given(FLOATS, FLOATS)
def test_floats_to_the_last_bit(x, y):
    agrees(of_floats, x, y)


@kernel
def of_words(seed, out) -> float:
    word = np.uint64(seed) * MIXER
    out[0], out[1], out[2] = word, word ^ (word >> SHIFT), word > MIXER
    out[3] = ~word + MIXER
    return float(word)


@QUICK
@given(st.integers(0, 2**64 - 1))
def test_words_wrap_and_have_no_sign(seed):
    agrees(of_words, seed, dtype=np.uint64)


@kernel
def of_edges(number, places, out) -> None:
    word = np.uint64(number % 1000)
    out[0], out[1], out[2] = number >> places, (number << places) & 0xFFFF, word >> np.uint64(places)
    out[3], out[4], out[5] = word > number, number >= word, word != number
    out[6] = np.uint64(1e19 + 4096.0 * places) >> SHIFT
    out[7] = math.floor(2**60 + number)


@pytest.mark.parametrize("number", [-(2**40), -1, 0, 5, 2**40])
@pytest.mark.parametrize("places", [0, 3, 63, 64, 65, 200])
def test_long_shifts_and_words_beside_negative_integers(number, places):
    agrees(of_edges, number, places, dtype=np.int64)


@helper
def _counted(out, place, value):
    out[place] += 1
    return value


@inline
def _halves(n):
    if n % 2:
        return n / 2, False
    return n // 2, True


@kernel
def of_statements(n, out) -> float:
    total = 0
    for i in range(n, -3, -2):
        if i == 4:
            continue
        if total > 20:
            break
        half, even = _halves(i)
        total += half
        out[0] += even
        i = 100
    for prime in PRIMES:
        out[1] += n % prime == 0
    before, after = 0, 1
    while after < n:
        before, after = after, before + after
    out[2] = out[3] = before
    if _counted(out, 4, n > 3) and (_counted(out, 5, n > 6) or not _counted(out, 6, n > 4)):
        out[7] = WEIGHTS[n % 2, -1]
    out[8] = 2 < _counted(out, 9, n) < _counted(out, 10, 9)
    out[11] = (n, 0.5, True)[n % 3]
    return total


@pytest.mark.parametrize("n", range(-4, 16))
def test_statements_and_the_order_of_work(n):
    agrees(of_statements, n)


class Pair(NamedTuple):
    first: np.ndarray
    second: np.ndarray


@kernel
def of_arrays(pair, which, out) -> int:
    table = pair.first if which else pair.second
    row = table[1, 1:-1]
    for value in row:
        out[0] += value
    out[1], out[2], out[3] = table[-1, 0], len(row), table.shape[1]
    out[4:7] = table[0][2]
    out[8:12] = out[:4]
    return len(table)


@pytest.mark.parametrize("dtype", ["f8", "i8", "i4", "i1", "u2", "?"])
@pytest.mark.parametrize("which", [False, True])
def test_arrays_of_any_layout(dtype, which):
    whole = (np.arange(120).reshape(10, 12) * 37 % 251 - 125).astype(dtype)
    agrees(of_arrays, Pair(whole[:3, :5].copy(), whole[::-2, 1::3].T), which)


@dataclass
class Lamp:
    level: float = 0.0
    switch: bool = False
    lit: bool = False
    glare: Tiny = 0
    spare: Small = -1


class Room(NamedTuple):
    lamps: np.ndarray
    dimming: float


@kernel
def of_lamps(room) -> float:
    total = 0.0
    for _ in range(3):
        for lamp in room.lamps:
            if lamp["lit"]:
                lamp["glare"] += 1
            if lamp["switch"]:
                lamp["lit"] = True
            if lamp["spare"] >= 0 and room.dimming:
                lamp["level"] = math.exp(-room.dimming)
            total += lamp["level"] + lamp["glare"]
    return total


SPARE_LAMPS = records([Lamp()], Lamp)
LAMPS = st.builds(
    Lamp, st.sampled_from([0.0, 1.0]), st.booleans(), st.just(False), st.just(0), st.sampled_from([-1, 2])
)


@settings(QUICK, max_examples=25)
@given(st.lists(LAMPS, min_size=1, max_size=2), st.sampled_from([0.0, 0.5]))
def test_tailored_code_changes_nothing(lamps, dimming):
    """Only a second translation finds that `glare` can change, since `lit` is read before it is seen to."""
    plain, general, tailored = (Room(records(lamps, Lamp), dimming) for _ in range(3))
    assert of_lamps._function(plain) == kernel(of_lamps._function)(general) == of_lamps.at_length(tailored)
    assert plain.lamps.tolist() == general.lamps.tolist() == tailored.lamps.tolist()


def test_tailoring_drops_what_cannot_happen():
    def text(lamp, dimming):
        arguments = Arguments((Room(records([lamp], Lamp), dimming),))
        facts = Facts.of(arguments)
        return translate(of_lamps._function, arguments.values(facts.zeros), facts.fields)

    assert "@exp" in text(Lamp(spare=2), 0.5)
    assert "@exp" not in text(Lamp(spare=2), 0.0) + text(Lamp(), 0.5)


def overflows(lamps, _) -> bool:
    return lamps[0]["spare"] * 2**62 > 0


def squares(lamps, numbers) -> float:
    total = 0.0
    for number in numbers:
        total += number ** lamps[0]["spare"] - number * number
    return total


def has_no_root(lamps, _) -> bool:
    return (-1.0 * lamps[0]["spare"]) ** 0.5 >= 0


def loses_its_assignment(lamps, numbers) -> float:
    if lamps[0]["lit"]:
        level = numbers[1]
    return level if numbers[0] < 0 else 7.0


def loses_its_item(lamps, numbers) -> int:
    return (3, 4)[lamps[0]["spare"]] if numbers[0] < 0 else 7


@pytest.mark.parametrize("function", [overflows, squares, has_no_root, loses_its_assignment, loses_its_item])
def test_a_known_field_gives_what_an_unknown_one_does(function):
    """C's `pow` rounds about one square in a thousand the other way."""
    arguments = records([Lamp(spare=2)], Lamp), np.random.default_rng(0).random(20_000)
    assert kernel(function)(*arguments) == kernel(function).at_length(*arguments)


def adds_spares(some, others) -> int:
    return some[0]["spare"] + others[0]["spare"]


def test_records_that_lack_the_mark_count_among_the_facts():
    marked = records([Lamp(spare=2)], Lamp)
    unmarked = records([Lamp(spare=5)], Lamp).view(np.lib.format.drop_metadata(marked.dtype))
    assert kernel(adds_spares).at_length(marked, unmarked) == 7


def test_a_missing_c_function_is_an_error_and_no_crash(monkeypatch):
    monkeypatch.setattr(machine, "_CALLED", ("absent",))
    code = machine.assemble("declare void @absent()\ndefine void @kernel() {\ncall void @absent()\nret void\n}", 0)
    with pytest.raises(OSError, match="needs the C function absent"):
        machine.load(code, None)


def test_an_array_with_no_axes_is_refused():
    with pytest.raises(NotCompilable, match="no axes"):
        of_floats(np.array(1.0), 2.0, np.zeros(24))


def allocates(x) -> None:
    x = np.zeros(3)
    x[0] = 1


def makes_a_list(x) -> None:
    x[0] = len([1, 2])


def loses_a_fraction(x) -> None:
    x[0] = 0.5


def changes_form(x) -> None:
    x = x[0] if x[1] else x


def exceeds_64_bits(x) -> None:
    x[0] = x[1] < 0x8000000000000000


def reads_constant_records(x) -> None:
    x[0] = SPARE_LAMPS[0]["spare"]


@helper
def recurses(x) -> None:
    if x[0]:
        recurses(x)


@pytest.mark.parametrize(
    ("function", "words"),
    [
        (allocates, "may call only"),
        (makes_a_list, "cannot be compiled"),
        (loses_a_fraction, "a float is put in an array of int64"),
        (changes_form, "a number is needed"),
        (exceeds_64_bits, "beyond the integers"),
        (reads_constant_records, "must be among the arguments"),
        (recurses, "calls itself"),
    ],
)
def test_the_rest_is_refused_with_its_place(function, words):
    with pytest.raises(NotCompilable, match=words) as refusal:
        kernel(function)(np.ones(2, np.int64))
    assert refusal.value.__notes__[0].startswith(f"in {function.__name__}, at line")


def test_the_stocks_and_crew_sizes_that_a_search_tries_share_their_code():
    def facts(row):
        return Facts.of(Arguments((records([row], type(row)),)))

    assert facts(StoreRow(stock=1, reorder_at=0)) == facts(StoreRow(stock=5, reorder_at=2, order_size=3))
    assert facts(StoreRow(shelf=1)) != facts(StoreRow(shelf=2))
    assert facts(CrewRow(size=1)) == facts(CrewRow(size=3))
