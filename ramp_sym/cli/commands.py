"""The commands and their options. Each is one call of the API."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Option

from ramp_sym import api
from ramp_sym.cli.writing import (
    check_copies,
    check_outputs,
    check_text,
    emit,
    emit_json,
    emit_marked,
    emit_plot,
    emit_table,
    files_read,
    report_copy,
    say,
    table_kind,
)
from ramp_sym.errors import InputError
from ramp_sym.output.progress import Progress
from ramp_sym.version import __version__

if TYPE_CHECKING:
    from ramp_sym.model.instance import Instance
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
    Option(
        "--format", metavar="text|csv|latex|json|xlsx", help="By default, from the ending of --out."
    ),
]
Days = Annotated[float, Option(metavar="N", help="Days in the model's unit of time.")]
Encoding = Annotated[
    str | None,
    Option(metavar="NAME", help="Of a CSV file, such as windows-1250 or gbk. Else it is detected."),
]
PlotFile = Annotated[
    Path | None, Option("--plot", metavar="PATH", help="Draw a .png, .pdf or .svg file.")
]


def _by_ending(
    file: Path | None, endings: str, flagged: Path | None
) -> tuple[Path | None, Path | None]:
    """The positional file and that of a flag. With these endings, the first is the second."""
    if file and file.suffix.lower() in endings.split() and not flagged:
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
    check_copies(file, model, write_marked, write_corrected)
    audit = api.verify(
        file,
        model=model,
        identify=identify or write_marked is not None,
        time_limit=time_limit,
        progress=Progress("equations", 100),
    )
    if as_json:
        emit_json(audit.as_dict())
    else:
        from ramp_sym.output.audit_text import show_audit

        show_audit(audit, details)
    if write_marked:
        emit_marked(audit.marked_copy, file, write_marked)
    elif audit.marked_copy and any(equation.identified for equation in audit.equations):
        ending = Path(audit.source).suffix
        say(f"To write these marks into a copy of the file, add --write-marked COPY{ending}")
    if write_corrected:
        report_copy(api.write_corrected(audit, write_corrected), write_corrected)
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
    check_outputs([file], plot=plot)
    from ramp_sym.numeric.optimum import Optimum
    from ramp_sym.numeric.schedule import Schedule
    from ramp_sym.output.optimum_text import show_optimum, show_schedule

    scenario = _scenario(file, settings)
    trace = api.paper_steps(scenario) if paper_steps else None
    result = api.certify(scenario) if certify else trace.optimum if trace else api.solve(scenario)
    emit_plot(scenario, plot, result)
    if as_json:
        emit_json(result.as_dict() | ({"paper_steps": trace.as_dict()} if trace else {}))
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
    check_text(out, "TOML", file)
    emit(api.expand(_scenario(file, settings), horizon=horizon), out)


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
    check_text(out, "LaTeX", model)
    text = api.latex(
        model,
        ordering=ordering,
        quantity=quantity,
        pay=pay,
        branch=branch,
        choose=choose or None,
        when=when or None,
    )
    emit(text, out)


@app.command()
def export(
    to: Annotated[
        str | None,
        Option(metavar="numpy|mpmath|c|octave", help="The language of the solver. Required."),
    ] = None,
    file: ScenarioFile = None,
    out: Out = None,
    settings: Settings = None,
) -> None:
    """Write a solver that needs neither SymPy nor ramp-sym."""
    if to is None:  # some versions of Typer let a required option go missing
        raise InputError("name the language with --to: numpy, mpmath, c or octave")
    check_text(out, "source code", file)
    is_octave = out and out.suffix.lower() == ".m" and to.lower() == "octave"
    name = out.stem if out and str(out) != "-" else "ramp_solve"
    if is_octave and not re.fullmatch(r"[A-Za-z]\w{0,62}", name, re.ASCII):
        cause = "Octave calls a function by its file's name: a letter, then letters, digits or _"
        raise InputError(cause, source=str(out))
    emit(api.export(_scenario(file, settings), to=to.lower(), name=name), out)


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
            help="CSV or Excel: a scenario in each row, and a column for each parameter.",
        ),
    ] = None,
    settings: Settings = None,
    days: Days = 365,
    encoding: Encoding = None,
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

    file, scenarios = _by_ending(file, ".csv .tsv .xlsx .xlsm .xls .ods", scenarios)
    check_outputs([file, scenarios], out, plot=plot)
    kind = table_kind(kind, out)
    ranges = read_assignments(vary or (), "--vary")
    result = api.sweep(
        _scenario(file, settings),
        ranges,
        scenarios=scenarios,
        days=days,
        encoding=encoding,
        progress=Progress("scenarios", 50_000),
    )
    emit_table(result, kind, out)
    emit_plot(result, plot)


@app.command()
def compare(
    file: Annotated[
        Path | None,
        Argument(
            metavar="OFFERS.csv",
            help="CSV or Excel, with the columns name, Cp, r, M1, M2; others pass through.",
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
    days: Days = 365,
    encoding: Encoding = None,
    kind: Format = None,
    out: Out = None,
) -> None:
    """Rank suppliers' offers of price and credit.

    The break-even r is the discount from which paying early wins under that offer.
    """
    file, model = _by_ending(file, ".toml", model)
    check_outputs([file, model], out)
    kind = table_kind(kind, out)
    ranking = api.compare(
        offer or (), file=file, model=_scenario(model, settings), days=days, encoding=encoding
    )
    emit_table(ranking, kind, out)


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
    check_text(out, "HTML", model, *files_read(file))
    emit(api.report(file, model=model, identify=identify, progress=Progress("equations", 100)), out)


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
