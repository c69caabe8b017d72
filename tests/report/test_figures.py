"""The charts show the numbers that the results hold."""

import json
from dataclasses import replace

import numpy as np
import pytest
from report.samples import HOSTILE, swept

from availopt.studies.running.results import charts_of

YEAR = 8760


def charts(study):
    return {chart.title: chart for chart in charts_of(study)}


def named(chart, name):
    return next(trace for trace in chart.data if trace.get("name") == name)


def test_every_chart_is_a_valid_plotly_figure_with_a_title_of_its_own(exact, hostile):
    for study in [*exact.studies.values(), *hostile.studies.values()]:
        figures = study.figures()
        assert len(figures) == len(charts_of(study))
        assert bool(figures) == (study.error is None)
        assert all(figure.layout.xaxis.title.text and figure.data for figure in figures.values())


def test_the_causes_add_up_to_the_year(exact):
    found, metrics = charts(exact["today"]), exact["today"].rows[0]["metrics"]
    assert sum(found["Downtime by cause"].data[0]["x"]) == pytest.approx(YEAR * metrics["unavailability"])
    assert sum(found["Cost by cause"].data[0]["x"]) == pytest.approx(YEAR * metrics["cost_rate"])


def test_many_parts_are_summed_into_one_bar_or_a_note(exact):
    def chart_of(shares):
        rows = exact["today"]._rows.take([0])
        items = [{"part": f"p{i}", "cause": "breakdown", "unavailability": x, "cost_rate": 0} for i, x in shares]
        rows.note(0, breakdown=items)
        (chart,) = charts_of(replace(exact["today"], _rows=rows))
        return chart

    steep = chart_of((i, 1e-3 / i) for i in range(1, 201))
    assert (steep.y["ticktext"][0], steep.y["ticktext"][-1]) == ("p1", "185 others")
    assert sum(steep.data[0]["x"]) == pytest.approx(YEAR * sum(1e-3 / i for i in range(1, 201)))
    even = chart_of((i, 1e-6 * i) for i in range(1, 201))  # a bar for the rest would dwarf the others
    assert (even.y["ticktext"][0], even.y["ticktext"][-1]) == ("p200", "p186")
    assert "The other 185 have 86% of it" in even.note


@pytest.mark.parametrize(("name", "title"), [("cheapest", "Cost against age"), ("most_up", "Downtime against age")])
def test_the_optimum_lies_at_the_foot_of_its_curve(exact, name, title):
    chart = charts(exact[name])[title]
    line, best = next(trace for trace in chart.data if "name" not in trace), named(chart, "best")
    assert best["y"][0] == pytest.approx(min(line["y"]), rel=1e-4)
    assert min(named(chart, "within 1%")["x"]) < best["x"][0] < max(named(chart, "within 1%")["x"])
    assert named(chart, "today")["x"] == [1500 / 24] * 2
    assert chart.x["title"]["text"] == "age, days"


def test_the_progress_of_a_search_ends_at_the_reported_figure(exact):
    study = exact["most_up"]
    search = study.details["search"] | {"history": [[10, 0.5], [20, 0.25]]}  # as noise might leave it
    line, star = charts(replace(study, details=study.details | {"search": search}))["Progress of the search"].data
    assert line["y"] == pytest.approx([YEAR / 2, YEAR / 4, YEAR * study.rows[0]["metrics"]["unavailability"]])
    assert (star["x"], star["y"]) == (line["x"][-1:], line["y"][-1:])


def test_a_maximised_chance_is_drawn_the_right_way_up(hostile):
    chart = charts(hostile["safest"])["1 − reliability for each choice of fix"]
    assert min(chart.data[0]["x"]) == pytest.approx(1 - hostile["safest"].rows[0]["metrics"]["reliability"])


def test_a_third_objective_is_the_colour_and_hover_names_the_policy(exact):
    (chart,) = charts_of(exact["front"])
    front, rows = named(chart, "front"), exact["front"].rows
    assert front["y"] == pytest.approx([YEAR * row["metrics"]["unavailability"] for row in rows])
    assert front["marker"]["color"] == pytest.approx([row["metrics"]["stop_rate"] for row in rows])
    assert all(text.startswith("age = ") for text in front["hovertext"])


def test_a_grid_is_sorted_and_each_cell_is_its_own_row(exact):
    found = charts(exact["grid"])
    cost = {
        (it["parameters"]["age"], it["parameters"]["shape"]): it["metrics"]["cost_rate"] for it in exact["grid"].rows
    }
    expected = [[YEAR * cost[age, shape] for age in (200, 400, 600, 800, 1000)] for shape in (2, 3, 4, 5)]
    np.testing.assert_allclose(found["Cost over age and shape"].data[0]["z"], expected)
    assert named(found["Cost against age"], "shape = 3")["y"] == pytest.approx(expected[1])


def test_names_and_distributions_are_swept_as_labelled_points(exact):
    assert charts(exact["cube"])["Cost against fix"].x["ticktext"] == ["renew", "rush"]
    each = charts(exact["each"])
    assert "exponential" in each["Cost against life"].x["ticktext"][1]
    assert each["Cost against life"].y["range"] == each["Cost against age"].y["range"]


def test_a_sweep_that_optimises_shows_the_best_values(exact):
    line = charts(exact["again"])["Best age against down"].data[0]
    assert line["y"] == pytest.approx([row["parameters"]["age"] / 24 for row in exact["again"].rows])


def test_failed_points_are_gaps_and_simulated_ones_have_intervals(exact):
    result = swept(exact.about, {"x": np.arange(3.0)}, lambda x: np.where(x == 1, np.nan, 1e-3 * (1 + x)), 1e-4)
    (chart,) = charts_of(result["made"])
    assert chart.data[0]["y"] == [pytest.approx(8.76), None, pytest.approx(26.28)]
    assert chart.data[0]["error_y"]["array"][0] == pytest.approx(2 * 0.876, rel=0.01)
    assert "Gaps" in chart.note


def test_thinning_keeps_a_peak(exact):
    result = swept(exact.about, {"x": np.arange(1e5)}, lambda x: np.where(x == 12345, 0.5, 0.25))
    (chart,) = charts_of(result["made"])
    assert len(chart.data[0]["y"]) <= 600
    assert max(chart.data[0]["y"]) == YEAR / 2


def test_the_tornado_swings_from_the_base_case(exact):
    (chart,) = charts_of(exact["tornado"])
    higher, at = named(chart, "parameter higher"), chart.y["ticktext"].index("down")
    expected = YEAR * (1 - exact["tornado"].details["indices"]["down"]["metric"][1])
    assert higher["x"][at] > 0
    assert higher["base"] + higher["x"][at] == pytest.approx(expected)


def test_a_weibull_fit_is_straight_with_its_shape_as_slope(hostile):
    line = named(charts(hostile["fit"])["Probability plot of lives"], "fit")
    shape = hostile["fit"].details["fits"]["lives"]["parameters"]["shape"]
    assert np.diff(line["y"]) / np.diff(np.log(line["x"])) == pytest.approx(shape)


def test_kilometres_are_not_turned_into_years(hostile):
    found = charts(hostile[HOSTILE])
    assert found["Total downtime of each policy"].x["title"]["text"].endswith("km, km")
    assert found["Availability over time"].x["title"]["text"] == "time from new, km"
    assert found["Availability over time"].data[0]["y"] == hostile[HOSTILE].rows[0]["curves"]["unavailability"]


def test_names_are_no_markup_or_template_to_plotly(hostile):
    text = json.dumps([chart.standing_alone() for study in hostile.studies.values() for chart in charts_of(study)])
    assert "&lt;b&gt;" in text
    assert not any(piece in text for piece in ("<b>", "<img", "</script", "%{y}"))
