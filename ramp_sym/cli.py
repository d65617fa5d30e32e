"""The command line. Results go to standard output; progress and warnings to standard error."""

import atexit
import gc
import io
import json
import os
import sys
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Argument, Option

from ramp_sym import api
from ramp_sym.errors import AssumptionWarning, InputError, ManuscriptWarning
from ramp_sym.markup import printable
from ramp_sym.output.files import check_destination, check_plot_kind, write_file
from ramp_sym.output.progress import Progress
from ramp_sym.version import __version__

if TYPE_CHECKING:
    from ramp_sym.audit.corrected.copy import CorrectedCopy
    from ramp_sym.model.instance import Instance
    from ramp_sym.numeric.results import Table
    from ramp_sym.paper.scenario import Scenario

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)

ScenarioFile = Annotated[
    Path | None,
    Argument(
        metavar="FILE.toml",
        help="A model file or a short scenario; else the paper's example.",
        show_default=False,
    ),
]
ManuscriptFile = Annotated[
    Path | None,
    Argument(
        metavar="FILE.tex",
        help="A manuscript in LaTeX, Markdown, a notebook or .docx; else the paper.",
        show_default=False,
    ),
]
ModelFile = Annotated[
    Path | None,
    Option("--model", metavar="FILE.toml", help="A model file, or a short scenario."),
]
Settings = Annotated[
    list[str] | None,
    Option("--set", metavar="NAME=VALUE", help="Change a parameter. May be repeated."),
]
Identify = Annotated[
    bool,
    Option(
        "--identify",
        help="Also find out what unmarked equations are. A file with no marks needs no flag.",
    ),
]
AsJson = Annotated[bool, Option("--json", help="Print JSON.")]
Out = Annotated[Path | None, Option("--out", "-o", metavar="PATH", help="Write to a file.")]
Format = Annotated[
    str | None,
    Option("--format", metavar="text|csv|latex|json", help="By default, from the ending of --out."),
]
PlotFile = Annotated[
    Path | None, Option("--plot", metavar="PATH", help="Draw a .png, .pdf or .svg file.")
]


def _say(message: object) -> None:
    print(printable(str(message)), file=sys.stderr)


def _check_out(out: Path | None, *inputs: Path | None) -> None:
    """Like the other checks, this comes before the work, which may take minutes."""
    if out is not None and str(out) != "-":
        check_destination(out, inputs)


def _check_copies(
    file: Path | None, model: Path | None, marked: Path | None, corrected: Path | None
) -> None:
    if not (marked or corrected):
        return
    from ramp_sym.audit.marked_copy import MARKABLE
    from ramp_sym.notation.formats.reading import files_of, format_of, manuscript_bytes

    if str(corrected) == "-":
        raise InputError("--write-corrected needs the name of a file")
    if marked and corrected and os.path.realpath(marked) == os.path.realpath(corrected):
        raise InputError("the two copies need two names", source=str(marked))
    saved = file if file and file.is_file() else None  # a pipe can be read only once
    if (
        marked
        and saved
        and (kind := format_of(manuscript_bytes(saved), str(saved))) not in MARKABLE
    ):
        cause = f"--write-marked is for LaTeX and Markdown, and this is {kind}"
        raise InputError(f"{cause}; --identify prints the marks", source=str(file))
    inputs = [model, file, *(files_of(saved) if saved else ())]
    for copy in (marked, corrected):
        _check_out(copy, *inputs)


def _report_copy(copy: "CorrectedCopy", path: Path) -> None:
    for finding, reason in copy.left:
        line = finding.wrong_line or finding.line
        _say(f"{finding.file}:{line}: ({finding.tag}) is not corrected: {reason}")
    if copy.content is None:
        _say(f"{path} was not written: a Word file can only be corrected in Word")
    else:
        refuted = len(copy.corrected) + len(copy.left)
        _say(f"Wrote {path}; refuted equations corrected: {len(copy.corrected)} of {refuted}")


def _plot_kind(path: Path) -> str:
    return path.suffix.lower().lstrip(".")


def _check_plot(path: Path | None) -> None:
    if path is not None:
        check_plot_kind(_plot_kind(path))
        check_destination(path)


def _table_kind(kind: str | None, out: Path | None) -> str:
    from ramp_sym.output.tables import check_format

    by_ending = {".csv": "csv", ".tex": "latex", ".json": "json"}
    kind = kind or by_ending.get(out.suffix.lower() if out else "", "text")
    check_format(kind)
    return kind


def _emit(content: str | bytes, out: Path | None) -> None:
    if out is None or str(out) == "-":
        sys.stdout.write(str(content))
    else:
        write_file(out, content)
        _say(f"Wrote {out}")


def _emit_json(value: Any) -> None:
    print(json.dumps(value, indent=2))


def _emit_table(table: "Table", kind: str, out: Path | None) -> None:
    _emit(api.format_table(table, kind), out)
    if out or kind == "csv":
        from ramp_sym.output.tables import remarks

        for remark in remarks(table):
            _say(remark)


def _emit_plot(subject: Any, path: Path | None, optimum: Any = None) -> None:
    if path is not None:
        _emit(api.plot(subject, optimum=optimum).image(_plot_kind(path)), path)


def _by_ending(
    file: Path | None, ending: str, flagged: Path | None
) -> tuple[Path | None, Path | None]:
    """The positional file and that of a flag. With this ending, the first is the second."""
    if file and file.suffix.lower() == ending and not flagged:
        return None, file
    return file, flagged


def _scenario(file: Path | None, settings: list[str] | None) -> "Scenario | Instance":
    from ramp_sym.numeric.ranges import read_assignments

    return api.load_scenario(file).with_values(read_assignments(settings or (), "--set"))


def _show_version(asked: bool) -> None:
    if asked:
        print(f"ramp-sym {__version__}")
        raise typer.Exit


@app.callback()
def _overview(
    version: Annotated[
        bool, Option("--version", help="Show the version.", callback=_show_version, is_eager=True)
    ] = False,
) -> None:
    """Derive, check and solve inventory models.

    Without a file, each command uses the paper of Darzanou and Skouri (2011). To start on a model
    or a manuscript of your own, run `ramp-sym init` or `ramp-sym init --model backorders`.
    """


@app.command()
def verify(
    file: ManuscriptFile = None,
    model: ModelFile = None,
    identify: Identify = False,
    as_json: AsJson = False,
    details: Annotated[
        bool, Option("--details", help="Print every finding, and what each proof rests on.")
    ] = False,
    write_marked: Annotated[
        Path | None,
        Option(metavar="PATH", help="Write a copy with a mark above each identified equation."),
    ] = None,
    write_corrected: Annotated[
        Path | None,
        Option(
            metavar="PATH", help="Write a copy with the proved corrections, and no other change."
        ),
    ] = None,
    strict: Annotated[
        bool,
        Option("--strict", help="Also fail if anything is refuted, unreadable or not reproduced."),
    ] = False,
    time_limit: Annotated[
        float, Option(metavar="SECONDS", help="For one equation, which then is undecided.")
    ] = api.TIME_LIMIT,
) -> None:
    """Prove or refute the formulas of a manuscript.

    With no marks and no model, a draft is checked on its own premises: each step against what
    came before it. With no file: the paper's formulas, numbers and claims.

    A mark is a comment above an equation that says what it claims to be, such as

    \b
        % ramp-sym: slope; pay M1; when M1 < t1 <= mu
        % ramp-sym: identity

    or, with a model file,

    \b
        % ramp-sym: slope T; choose terms=credit; when M <= T

    In Markdown and notebooks, a mark is <!-- ramp-sym: identity -->.

    Exit status: 0 if all is as marked, 1 if not, 2 for bad input. Unmarked equations count only
    under --strict.
    """
    _check_copies(file, model, write_marked, write_corrected)
    audit = api.verify(
        file,
        model=model,
        identify=identify or write_marked is not None,
        time_limit=time_limit,
        progress=Progress("equations", 100),
    )
    if as_json:
        _emit_json(audit.as_dict())
    else:
        from ramp_sym.output.audit_text import show_audit

        show_audit(audit, details)
    if write_marked:
        _emit(audit.marked_copy, write_marked)
    elif audit.marked_copy and any(equation.identified for equation in audit.equations):
        ending = Path(audit.source).suffix
        _say(f"To write these marks into a copy of the file, add --write-marked COPY{ending}")
    if write_corrected:
        _report_copy(api.write_corrected(audit, write_corrected), write_corrected)
    raise typer.Exit(0 if audit.passes(strict) else 1)


@app.command()
def solve(
    file: ScenarioFile = None,
    settings: Settings = None,
    as_json: AsJson = False,
    paper_steps: Annotated[
        bool,
        Option(
            "--paper-steps",
            help="Trace the paper's own algorithm, and say if it finds the optimum.",
        ),
    ] = False,
    plot: PlotFile = None,
    certify: Annotated[
        bool, Option("--certify", help="Prove in ball arithmetic that the optimum is global.")
    ] = False,
) -> None:
    """Find the optimum or the schedule of a model file, or the best policy of a short scenario."""
    _check_plot(plot)
    from ramp_sym.numeric.optimum import Optimum
    from ramp_sym.numeric.schedule import Schedule
    from ramp_sym.output.optimum_text import show_optimum, show_schedule

    scenario = _scenario(file, settings)
    trace = api.paper_steps(scenario) if paper_steps else None
    result = api.certify(scenario) if certify else trace.optimum if trace else api.solve(scenario)
    _emit_plot(scenario, plot, result)
    if as_json:
        _emit_json(result.as_dict() | ({"paper_steps": trace.as_dict()} if trace else {}))
        return
    if isinstance(result, Optimum):
        show_optimum(result)
        return
    if isinstance(result, Schedule):
        show_schedule(result)
        return
    from ramp_sym.paper.terminal import show_policy, show_trace

    if trace:
        show_trace(trace)
    else:
        show_policy(result, credit="M1" not in getattr(scenario, "left_out", ()))
    if result.certificate:
        print(f"\n{result.certificate.reason}")


@app.command()
def expand(
    file: ScenarioFile = None,
    settings: Settings = None,
    horizon: Annotated[
        str | None,
        Option(
            metavar="H", help="Several cycles over this length, with an ordering cost to fill in."
        ),
    ] = None,
    out: Out = None,
) -> None:
    """Print the model file that a short scenario stands for, to edit into a variant."""
    _check_out(out, file)
    _emit(api.expand(_scenario(file, settings), horizon=horizon), out)


@app.command()
def latex(
    ordering: Annotated[
        str | None,
        Option(metavar="i..vi", help="Of M1, M2, mu and T. By default (i), or the model's own."),
    ] = None,
    model: ModelFile = None,
    quantity: Annotated[
        str | None,
        Option(
            metavar="NAME", help="Write one equation only: a named quantity, slope, curvature, ..."
        ),
    ] = None,
    pay: Annotated[
        str | None, Option(metavar="M1|M2", help="The payment date of that equation.")
    ] = None,
    branch: Annotated[
        int | None,
        Option(metavar="N", help="Its branch, counted from t1 = 0; or a model file's region."),
    ] = None,
    choose: Annotated[
        list[str] | None,
        Option(metavar="OPTION=NAME", help="An alternative of a model file. May be repeated."),
    ] = None,
    when: Annotated[
        list[str] | None,
        Option(metavar="CONDITION", help='A region of a model file, such as "T <= delay".'),
    ] = None,
    out: Out = None,
) -> None:
    """Write a whole derivation as a LaTeX document.

    \b
    The orderings:
        i   M1 <= mu < M2 < T      iv  mu <= M1 < T < M2
        ii  M1 < M2 <= mu < T      v   mu < T <= M1 < M2
        iii mu <= M1 < M2 < T      vi  M1 <= mu < T <= M2
    """
    _check_out(out, model)
    text = api.latex(
        model,
        ordering=ordering,
        quantity=quantity,
        pay=pay,
        branch=branch,
        choose=choose or None,
        when=when or None,
    )
    _emit(text, out)


@app.command()
def export(
    to: Annotated[str, Option(metavar="numpy|mpmath|c|octave", help="The language of the solver.")],
    file: ScenarioFile = None,
    out: Out = None,
    settings: Settings = None,
) -> None:
    """Write a solver that needs neither SymPy nor ramp-sym."""
    _check_out(out, file)
    name = out.stem if out and str(out) != "-" else "ramp_solve"
    _emit(api.export(_scenario(file, settings), to=to.lower(), name=name), out)


@app.command()
def sweep(
    file: ScenarioFile = None,
    vary: Annotated[
        list[str] | None,
        Option(metavar="NAME=RANGE", help="A parameter to vary. Give two for a grid."),
    ] = None,
    scenarios: Annotated[
        Path | None,
        Option(
            metavar="FILE.csv",
            help="A scenario in each row, with a column for each parameter that changes.",
        ),
    ] = None,
    settings: Settings = None,
    kind: Format = None,
    out: Out = None,
    plot: PlotFile = None,
) -> None:
    """Show how the optimum changes with the parameters.

    With no range, parameters change by 25% and 50%, up and down: each of a model file, or mu, M1,
    M2, T and r of a short scenario.

    \b
    Ranges:
        --vary r=0:0.03:31       from, to, and how many values (21 if left out)
        --vary T=-20%:+20%       changes from the scenario's value
        --vary mu=0.1,0.2,0.4    a list
    """
    from ramp_sym.numeric.ranges import read_assignments

    file, scenarios = _by_ending(file, ".csv", scenarios)
    _check_out(out, file, scenarios)
    _check_plot(plot)
    kind = _table_kind(kind, out)
    ranges = read_assignments(vary or (), "--vary")
    result = api.sweep(
        _scenario(file, settings),
        ranges,
        scenarios=scenarios,
        progress=Progress("scenarios", 50_000),
    )
    _emit_table(result, kind, out)
    _emit_plot(result, plot)


@app.command()
def compare(
    file: Annotated[
        Path | None,
        Argument(
            metavar="OFFERS.csv",
            help="Columns name, Cp, r, M1, M2; others pass through.",
            show_default=False,
        ),
    ] = None,
    offer: Annotated[
        list[str] | None,
        Option(
            metavar="TERMS",
            help='In days: "2/10 net 30", or "Acme: net 60 at 9.8". May be repeated.',
        ),
    ] = None,
    model: Annotated[
        Path | None,
        Option(metavar="FILE.toml", help="The buyer's scenario; else the paper's example."),
    ] = None,
    settings: Settings = None,
    days: Annotated[float, Option(metavar="N", help="Days in the scenario's unit of time.")] = 365,
    kind: Format = None,
    out: Out = None,
) -> None:
    """Rank suppliers' offers of price and credit.

    The break-even r is the discount from which paying early wins under that offer.
    """
    file, model = _by_ending(file, ".toml", model)
    _check_out(out, file, model)
    kind = _table_kind(kind, out)
    ranking = api.compare(offer or (), file=file, model=_scenario(model, settings), days=days)
    _emit_table(ranking, kind, out)


@app.command()
def report(
    file: ManuscriptFile = None,
    model: ModelFile = None,
    identify: Identify = False,
    out: Annotated[Path, Option("--out", "-o", metavar="PATH", help="The page.")] = Path(
        "report.html"
    ),
) -> None:
    """Write the findings, the optimum and its plots as one HTML page.

    Give a model file or a short scenario in place of FILE.tex for a page with no findings.
    """
    file, model = _by_ending(file, ".toml", model)
    _check_out(out, file, model)
    _emit(
        api.report(file, model=model, identify=identify, progress=Progress("equations", 100)), out
    )


@app.command()
def init(
    folder: Annotated[Path, Argument(help="Where to write them.")] = Path(),
    examples: Annotated[
        bool, Option("--examples", help="Also copy the example scenarios.")
    ] = False,
    model: Annotated[
        str | None,
        Option(metavar="NAME", help="Copy this model of the gallery instead, such as backorders."),
    ] = None,
) -> None:
    """Write a scenario and a marked manuscript, or a model file, to start from."""
    paths = api.init(folder, examples=examples, model=model)
    for path in paths:
        print(f"Wrote {path}")
    if model is None:
        print(f"Try: ramp-sym solve {folder / 'scenario.toml'}")
        print(f"     ramp-sym verify {folder / 'manuscript.tex'}")
    else:
        print(f"Try: ramp-sym solve {paths[0]}")
        print(f"     ramp-sym latex --model {paths[0]} --out derivation.tex")


def main() -> None:
    gc.set_threshold(500_000)  # algebra makes many objects and little garbage
    atexit.register(gc.freeze)  # and none needs collecting at the end
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # no matrix is worth starting threads for
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")
    with warnings.catch_warnings():
        warnings.simplefilter("always", AssumptionWarning)
        warnings.simplefilter("always", ManuscriptWarning)
        warnings.showwarning = lambda message, *_, **__: _say(f"warning: {message}")
        try:
            app(prog_name="ramp-sym")
        except InputError as error:
            _say(f"error: {error}")
            sys.exit(2)
