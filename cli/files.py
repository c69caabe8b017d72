"""The commands about study files: check, examples, new and schema."""

import gc
import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..studies.errors import InputError, Mistake
from ..studies.examples import TOPICS, copy_of, example_titles, further_examples
from ..studies.memory import collector_paused
from ..studies.phrases import listed_in_full
from ..studies.results.disk import write_whole, writing_to
from ..studies.terminal import printable

if TYPE_CHECKING:
    from ..studies import StudyFile
    from ..studies.reading.study import Study

File = Annotated[Path, typer.Argument(help="A study file: YAML, JSON or TOML.", show_default=False)]
Settings = Annotated[
    list[str] | None, typer.Option("--set", metavar="NAME=VALUE", help="Give a parameter another value. Repeatable.")
]
_USUAL_EXAMPLE = "pump-ageing"
_SCHEMA_FILE = "availopt.schema.json"


def read(file: Path, settings: list[str] | None) -> "StudyFile":
    from ..studies import load
    from ..studies.reading.yaml_text import read_yaml

    mistakes: list[Mistake] = []
    values = {}
    for setting in settings or ():
        name, sign, text = (part.strip() for part in setting.partition("="))
        if sign and text and not text.startswith("#"):
            values[name] = read_yaml(text, "--set", mistakes, name).without_line()
        else:
            mistakes.append(Mistake("--set", None, setting, "write it as NAME=VALUE, such as --set age=500."))
    if mistakes:
        raise InputError(*mistakes)
    if not file.exists() and file.stem in example_titles() and file.name == str(file):
        raise InputError(
            Mistake(
                str(file), None, "", f"no such file. To copy the example: availopt new {file.stem} --from {file.stem}"
            )
        )
    with collector_paused():
        found = load(file, set=values)
        gc.freeze()  # it lasts as long as the process, so the collector need never go over it
    return found


def check(file: File, settings: Settings = None) -> None:
    """Check a study file without solving it, and describe it in words."""
    from ..studies.description.decisions import task_lines
    from ..studies.description.model import Description
    from ..studies.description.register import register_lines
    from ..studies.running.loading import cautions_of

    found = read(file, settings)
    lines = [f"{found.name}: no mistakes found.", ""]
    if found.source.model:
        model = Description(found.source)
        cautions = cautions_of(found, model)
        lines += [*register_lines(found.source), *model.lines(), *(f"Warning: {message}" for message in cautions), ""]
    if found.source.currency:
        lines.append(f"Money is in {found.source.currency}.")
    lines += [f'{name} is shown as "{words}".' for name, words in found.source.labels.items()]
    lines += [
        f"Fitted {name}: {fit.distribution}. {' '.join(m for _, m in fit.warnings)}"
        for name, fit in found.source.fits.items()
        if fit
    ]
    lines += ["Studies: " + ", ".join(f"{name} ({_kind(study)})" for name, study in found.studies.items()) + "."]
    lines += [line for study in found.studies.values() if study.task for line in task_lines(found.source, study)]
    typer.echo("\n".join(map(printable, lines)))


def _kind(study: "Study") -> str:
    extras = ["the spread"] * study.request.spread + list(study.bounds)
    return f"{study.kind}, with {listed_in_full(extras)}" if extras else study.kind


def examples(
    everything: Annotated[bool, typer.Option("--all", help="Add the published cases and the variants.")] = False,
) -> None:
    """List the example study files, by the question that each answers."""
    topics = dict(TOPICS)
    if everything:
        topics["Published cases, larger plants and variants"] = further_examples()
    for topic, lines in topics.items():
        typer.echo(topic)
        for name, words in lines.items():
            typer.echo(f"  {name:<24}{words}")
        typer.echo()
    typer.echo("Copy one with: availopt new NAME --from EXAMPLE")
    if not everything:
        typer.echo("For published cases, larger plants and variants: availopt examples --all")


def _schema_text() -> str:
    from ..studies.catalogue import QUESTIONS
    from ..studies.reading.schema import schema as of_study_files

    return json.dumps(of_study_files(QUESTIONS), indent=1) + "\n"


def new(
    name: Annotated[Path, typer.Argument(help="The new file; .yaml is added if it lacks it.", show_default=False)],
    example: Annotated[
        str | None, typer.Option("--from", metavar="EXAMPLE", help=f"The example to copy. Default: {_USUAL_EXAMPLE}.")
    ] = None,
    register: Annotated[
        bool, typer.Option("--register", help="Start a workbook with one machine a row, and its study file.")
    ] = False,
) -> None:
    """Start a study file from an example, with the schema that lets editors complete its keys."""
    if register and example:
        raise InputError(Mistake("--register", None, "", "it starts a study file of its own. Leave out --from."))
    target = name
    if name.suffix.lower() not in (".yaml", ".yml"):
        target = Path(f"{name}.yaml")
    if register:
        from ..studies.starter import register_workbook, study_text

        workbook = target.with_suffix(".xlsx")
        text = study_text(target.stem, workbook.name)
        files = {workbook.name: register_workbook()}
        told = f"Wrote {target} and {workbook}. Edit them"
    else:
        text, files = copy_of(example or _USUAL_EXAMPLE)
        told = f"Wrote {target}. Edit it"
    with writing_to(target):
        _write_study(target, text, {target.parent / file: content for file, content in files.items()})
    typer.echo(printable(f'{told}, then run: availopt run "{target}"'))


def _write_study(target: Path, text: str, files: dict[Path, bytes]) -> None:
    """Each file is whole or absent, and the study file comes last, so that a failed attempt can be repeated."""
    if target.exists() or target.is_symlink():
        raise InputError(Mistake(str(target), None, "", "already exists, and is left as it is. Choose another name."))
    for path, content in files.items():
        if path.exists() and path.read_bytes() != content:
            message = "already exists, and the example needs that name. Use another folder."
            raise InputError(Mistake(str(path), None, "", message))
    files[target.parent / _SCHEMA_FILE] = _schema_text().encode()
    files[target] = f"# yaml-language-server: $schema={_SCHEMA_FILE}\n{text}".encode()
    target.parent.mkdir(parents=True, exist_ok=True)
    for path, content in files.items():
        if not path.exists():
            write_whole(path, [content])


def schema() -> None:
    """Print the JSON Schema of study files."""
    typer.echo(_schema_text(), nl=False)
