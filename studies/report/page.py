"""report.html: one file that holds its own styles, data and scripts, and may load nothing else."""

import base64
import hashlib
from collections.abc import Iterable, Iterator, Mapping
from importlib.util import find_spec
from itertools import groupby
from pathlib import Path

from ..phrases import listed
from ..results.export import dumps
from ..results.outputs import RunOutput, StudyOutput
from .cautions import cautions, shared_cautions, shared_warnings
from .fits import fit_charts, fit_tables
from .markup import Html, table, tag
from .plotting import Chart
from .recommendation import card
from .record import method, plant
from .sections import findings, study_tables
from .view import View

_HERE = Path(__file__).parent
_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data: blob:; base-uri 'none'; form-action 'none'"

_Views = Mapping[str, View]


def page_pieces(result: RunOutput, views: _Views) -> Iterator[bytes]:
    charts: list[Chart] = []
    body = tag("main", _heading(result), _lead(result, views), _sections(result, views, charts))
    scripts = []
    policy = _POLICY
    if charts:
        scripts = [_script(_plotly()), _script(_HERE / "report.js")]
        hashes = (base64.b64encode(hashlib.sha256(script).digest()).decode() for script in scripts)
        policy += "; script-src " + " ".join(f"'sha256-{digest}'" for digest in hashes)
    yield (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        f'<meta http-equiv="Content-Security-Policy" content="{policy}">'
        '<meta name="viewport" content="width=device-width, initial-scale=1"><link rel="icon" href="data:,">'
        f"{tag('title', result.name)}<style>{(_HERE / 'report.css').read_text('utf-8')}</style></head><body>{body}\n"
    ).encode()
    figures = dumps([chart.figure() for chart in charts]).replace(b"<", b"\\u003c")
    yield b'<script type="application/json" id="figures">' + figures + b"</script>\n"
    for script in scripts:
        yield from (b"<script>", script, b"</script>\n")
    yield b"</body></html>\n"


def notebook_html(title: str, studies: Iterable[StudyOutput], views: _Views) -> str:
    """Each study's summary, warnings and tables, as a fragment with no script."""
    studies = list(studies)
    shared = shared_warnings(studies)
    parts: list[object] = [shared_cautions(shared)]
    for study in studies:
        parts += [tag("h4", f"{study.name} ({study.kind})"), findings(study), cautions(study, shared)]
        parts.append(study_tables(study, views[study.kind], with_changes=True))
    return str(tag("div", title and tag("h3", title), parts))


def _plotly() -> Path:
    """Found without importing plotly, which is slow."""
    spec = find_spec("plotly")
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError("The report needs the package plotly.")
    return Path(spec.origin).parent / "package_data" / "plotly.min.js"


def _script(path: Path) -> bytes:
    """With the line ends that a browser sees, so that its hash matches."""
    text = path.read_bytes()
    if b"\r" in text:  # far quicker than looking for the pair
        text = text.replace(b"\r\n", b"\n")
    return text


def _heading(result: RunOutput) -> Html:
    about = result.about
    made = f"Maintenance study · {str(about['created'])[:10]} · availopt {about['versions']['availopt']}"
    description = None
    if about.get("description"):
        description = tag("p", about["description"])
    return tag("header", tag("p", made, class_="aside"), tag("h1", result.name), description)


def _lead(result: RunOutput, views: _Views) -> Html:
    """Studies that failed come first, then those that recommend a policy."""
    deciding = [study for study in result.studies.values() if views[study.kind].decision_of(study)]
    numbered = list(enumerate(result.studies.values(), 1))
    numbered.sort(key=lambda item: (not item[1].error, item[1] not in deciding))
    shared = shared_warnings(result.studies.values())
    cards = [card(study, views[study.kind], f"#study-{number}", shared) for number, study in numbered]
    if missing := [str(name) for name in result.about["studies"] if name not in result.studies]:
        text = f"this report lacks {listed(missing, 20)}. To finish the run, use availopt resume on its folder."
        cards.insert(0, tag("p", tag("b", "Not finished: "), text, class_="failure"))
    several = None
    if len(deciding) > 1:
        several = tag("p", "Each study answers its own question, so their savings do not add up.", class_="aside")
    heading = tag("h2", "Recommendation" if deciding else "Findings")
    return tag("section", heading, several, shared_cautions(shared), tag("div", cards, class_="cards"), id="top")


def _to_the_top(study: StudyOutput) -> Html | None:
    """Warnings are told once, at the top. A reader who starts at a section must still learn of them."""
    count = len(study.warnings)
    if study.error:
        text = "why this study has no answer"
    elif count:
        text = "this study's warning" if count == 1 else f"this study's {count} warnings"
    else:
        return None
    return tag("p", "See ", tag("a", text, href="#top"), " at the top.", class_="warning")


def _frame(chart: Chart) -> Html:
    place = tag("div", class_="chart", role="img", aria_label=chart.title)
    return tag(
        "figure",
        tag("figcaption", chart.title),
        place,
        chart.note and tag("p", chart.note, class_="aside"),
        class_="across" if chart.wide else None,
    )


def _sections(result: RunOutput, views: _Views, charts: list[Chart]) -> Iterator[Html]:
    """Adds each chart to `charts`, in the order of their places on the page."""

    def gallery(found: list[Chart]) -> list[Html]:
        charts.extend(found)
        runs = groupby(found, key=lambda chart: chart.small)
        return [tag("div", map(_frame, run), class_="gallery small" if small else "gallery") for small, run in runs]

    for index, study in enumerate(result.studies.values(), 1):
        view = views[study.kind]
        heading = tag("h2", study.name, " ", tag("small", view.title))
        yield tag(
            "section",
            heading,
            findings(study),
            _to_the_top(study),
            gallery(view.charts_of(study)),
            study_tables(study, view, with_changes=not view.decision_of(study)),
            id=f"study-{index}",
        )
    fits = result.about.get("fits")
    if fits and not any(views[study.kind].shows_fits for study in result.studies.values()):
        plots = gallery(list(fit_charts(fits, result.about["time_unit"])))
        yield tag("section", tag("h2", "Fitted data"), plots, tag("div", map(table, fit_tables(fits)), class_="tables"))
    if result.about["model"]:
        yield tag("section", tag("h2", "The plant"), plant(result.about["model"]))
    yield tag("section", tag("h2", "Method and inputs"), method(result))
