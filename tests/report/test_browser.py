"""The report in real Chromium."""

import shutil
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import pytest
from report.samples import HOSTILE

from availopt.studies.running.results import charts_of, write_report

playwright = pytest.importorskip("playwright.sync_api", reason="the browser tests need the package playwright")

_DRAWN = "() => [...document.querySelectorAll('.chart')].every(chart => chart.querySelector('.main-svg'))"
_MARKS = ".point, .js-line, .hm image"


@pytest.fixture(scope="module")
def browser():
    with playwright.sync_playwright() as driver:
        names = ("chromium", "chromium-browser", "google-chrome")
        path = next(filter(None, map(shutil.which, names)), driver.chromium.executable_path)
        if not Path(path).exists():
            pytest.skip("no Chromium found: put chromium on PATH, or run `playwright install chromium`")
        yield driver.chromium.launch(executable_path=path)


@contextmanager
def opened(browser, result, folder, width):
    """The page once it is drawn. On leaving, it must have shown no error or dialog, and asked for nothing."""
    write_report(result, folder)
    address, faults = (folder / "report.html").as_uri(), []
    page = browser.new_page(viewport={"width": width, "height": 800}, offline=True)
    page.on("console", lambda message: message.type in ("error", "warning") and faults.append(message.text))
    page.on("pageerror", faults.append)
    page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda it: it.url == address or it.url.startswith(("data:", "blob:")) or faults.append(it.url))
    page.goto(address)
    page.wait_for_function(_DRAWN, polling=100, timeout=120_000)
    yield page
    assert faults == []
    page.close()


@pytest.mark.thorough
def test_every_sort_of_chart_is_drawn_and_fits_a_phone(browser, exact, tmp_path):
    names = ("cheapest", "front", "impossible", "grid", "tornado", "sobol")
    result = replace(exact, studies={name: exact[name] for name in names})
    with opened(browser, result, tmp_path, 360) as page:
        marks = page.eval_on_selector_all(".chart", f"all => all.map(it => it.querySelectorAll('{_MARKS}').length)")
        assert len(marks) == sum(len(charts_of(study)) for study in result.studies.values())
        assert min(marks) > 0
        assert page.evaluate("() => document.documentElement.scrollWidth") == 360


def test_hostile_names_stay_text_on_screen_and_on_hover(browser, hostile, tmp_path):
    result = replace(hostile, studies={name: hostile[name] for name in (HOSTILE, "fit")})
    with opened(browser, result, tmp_path, 1280) as page:
        assert page.title() == page.text_content("h1") == HOSTILE
        assert page.locator(".part").first.text_content() == HOSTILE
        assert page.locator("img, .chart a, .chart tspan[style*=bold]").count() == 0
        page.locator(".chart").first.evaluate("it => Plotly.Fx.hover(it, [{curveNumber: 0, pointNumber: 1}])")
        assert page.text_content(".hovertext").startswith(HOSTILE)
        policy = page.get_attribute("meta[http-equiv=Content-Security-Policy]", "content")
        assert policy.startswith("default-src 'none'")
        assert "script-src 'sha256-" in policy
        page.evaluate("() => dispatchEvent(new Event('beforeprint'))")
        assert set(page.eval_on_selector_all(".chart", "all => all.map(it => it.layout.width)")) == {335}
