"""The shipped published cases, against values computed independently from the sources' data."""

import numpy as np
import pytest
from plants import CONFIGS

from availopt.studies import run

CASES = [
    ("pump-published", "today", "unavailability", [0.002861210949374741]),
    ("pump-published", "today", "stop_rate", [0.0005312884582345391]),
    ("pump-published", "published_optimum", "unavailability", [0.0005238742139675215]),
    ("cbm-markov", "today", "availability", [0.9069922644304799]),
    (
        "compressor-semi-markov",
        "policies",
        "availability",
        [0.9237943687524429, 0.9341540095928977, 0.8629850263683569, 0.9061901478261116],
    ),
    (
        "compressor-markov",
        "policies",
        "point_availability",
        [0.8787037326574412, 0.9083096058084482, 0.7826322750137775, 0.882576333422273],
    ),
    (
        "compressor-markov",
        "policies",
        "mean_availability",
        [0.8864958529972905, 0.9120747304672147, 0.820769039402105, 0.8910398976466885],
    ),
    (
        "motor-pump",
        "policies",
        "point_availability",
        [
            0.9975623057417101,
            0.9975632974811945,
            0.9983057846089707,
            0.9983063882708119,
            0.9953966539587913,
            0.9953984137032337,
        ],
    ),
    ("brake-drum-standby", "today", "availability", [0.8264518749153883]),
    ("brake-drum-standby", "today", "point_availability", [0.8422842923747713]),
    ("brake-drum-standby", "today", "mttf", [470.0539919832756]),
    ("brake-drum-active", "today", "point_availability", [0.8423554833898788]),
    ("brake-drum-active", "today", "reliability", [0.639530597836969]),
    ("brake-drum-unrepaired", "today", "reliability", [0.5985163430526514]),
    ("brake-drum-unrepaired", "today", "mttf", [329.2486218031419]),
    ("proof-test", "layouts", "unavailability", [0.0023965252599432306, 0.0015173361284449606, 0.08270060589654517]),
    ("pump-ageing", "today", "cost_rate", [3.347838343441742]),
    ("shared-crew", "today", "unavailability", [0.04028625532190474]),
]


@pytest.mark.parametrize(("file", "study", "metric", "expected"), CASES)
def test_computed_figures(file, study, metric, expected):
    table = run(CONFIGS / f"{file}.yaml", only=study)[study].table
    assert table[metric].tolist() == pytest.approx(expected, rel=1e-8)
    assert "simulation" not in set(table["method"])


def test_keeping_ages_shows_the_downtime_that_restarting_hides():
    perfect, opportunistic, *_ = run(CONFIGS / "compressor-ageing.yaml")["policies"].rows
    assert perfect["metrics"]["unavailability"] == pytest.approx(0.1213181175426086, rel=1e-8)
    error = np.hypot(opportunistic["errors"]["unavailability"], 4.1e-5)
    assert opportunistic["metrics"]["unavailability"] == pytest.approx(0.0804496, abs=4 * error)
    assert "keeps its age" in opportunistic["reason"]


def test_the_second_reading_of_the_13_state_pump():
    rates = {
        "D1": {"D2": 0.00025, "I1": 1 / 250, "Fr": 2e-5},
        "D2": {"D3": 0.00067, "I2": 1 / 150, "Fr": 2e-5},
        "D3": {"I3": 1 / 100, "Fr": 2e-5},
        "I1": {"D1": 0.5 * 0.9, "M1": 0.5 * 0.1},
        "I2": {"D2": 0.25 * 0.7, "M2": 0.25 * 0.15, "MM2": 0.25 * 0.15},
        "I3": {"D3": 0.125 * 0.2, "M3": 0.125 * 0.2, "IM3": 0.125 * 0.4, "MM3": 0.125 * 0.2},
        "M1": {"D1": 0.05},
        "M2": {"D2": 0.025},
        "MM2": {"D1": 0.0125},
        "M3": {"D3": 0.016},
        "IM3": {"D2": 0.01},
        "MM3": {"D1": 0.0625},
        "Fr": {"D1": 0.02},
    }
    generator = np.array([[row.get(target, 0) for target in rates] for row in rates.values()])
    balance = (generator - np.diag(generator.sum(axis=1))).T
    balance[-1] = 1
    expected = np.linalg.solve(balance, np.eye(13)[-1])[:6].sum()
    found = run(CONFIGS / "cbm-components.yaml")["today"].rows[0]["metrics"]["availability"]
    assert found == pytest.approx(expected, rel=1e-10)
    assert f"{found:.5f}" in (CONFIGS.parent / "docs" / "reference" / "published-cases.md").read_text(encoding="utf-8")
