"""The public functions. Each command is one call of these.

Each imports what it needs when it runs, so that `import ramp_sym` and `--help` are instant.
"""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Any, TypeAlias

from ramp_sym.errors import AssumptionWarning, InputError
from ramp_sym.progress import Progress, silent

if TYPE_CHECKING:
    from sympy import Expr

    from ramp_sym.audit.corrected.copy import CorrectedCopy
    from ramp_sym.audit.findings import Audit, EquationFinding
    from ramp_sym.audit.subject import Subject
    from ramp_sym.model.instance import Instance
    from ramp_sym.numeric.interface import Interface
    from ramp_sym.numeric.optimum import Optimum
    from ramp_sym.numeric.results import Table
    from ramp_sym.numeric.schedule import Schedule
    from ramp_sym.numeric.sweep import Sweep
    from ramp_sym.output.derived import DerivedModel
    from ramp_sym.output.figure import Plot
    from ramp_sym.output.request import Choose, Conditions
    from ramp_sym.paper.claims.steps import Trace
    from ramp_sym.paper.formulas import Derived
    from ramp_sym.paper.scenario import Scenario
    from ramp_sym.paper.solver import Policy

File: TypeAlias = str | PathLike[str]
Source: TypeAlias = "Scenario | Instance | File | None"  # None is the paper's example
TIME_LIMIT = 20.0  # seconds for one equation


def scenario(
    *,
    demand: str | None = None,
    phases: Sequence[Mapping[str, str]] | None = None,
    backlog: str,
    deterioration: str | None = None,
    **parameters: float | str,
) -> Scenario:
    """The paper's model with other rates: a short scenario.

    `demand` is the ramp f(t), or else `phases` lists a `rate` and an `until` for each phase.
    `backlog` is β(x), and `deterioration` a rate in t. The other keywords are `parameters`.
    """
    from ramp_sym.paper.scenario import make_scenario

    given = {"demand": demand, "phases": phases, "backlog": backlog, "deterioration": deterioration}
    return make_scenario({key: v for key, v in given.items() if v is not None}, parameters)


def load_scenario(source: Source = None) -> Scenario | Instance:
    """Read `source`, a model file or a short scenario. With none, the paper's example."""
    from ramp_sym.bundled import PAPER_EXAMPLE
    from ramp_sym.model.instance import make_instance
    from ramp_sym.model.tables import states_a_model
    from ramp_sym.notation.toml import read_toml
    from ramp_sym.paper.scenario_file import scenario_from

    if source is None:
        return scenario_from(read_toml(PAPER_EXAMPLE), "the paper's example")
    if not isinstance(source, str | PathLike):
        return source
    tables = read_toml(Path(source))
    return (make_instance if states_a_model(tables) else scenario_from)(tables, str(Path(source)))


def _to_solve(source: Source, changes: Mapping[str, Any] | None = None) -> Scenario | Instance:
    from ramp_sym.model.instance import Instance

    chosen = load_scenario(source).with_values(changes) if changes else load_scenario(source)
    if isinstance(chosen, Instance):
        return chosen
    from ramp_sym.paper.cautions import warn_of_days

    for broken in chosen.broken_assumptions():
        message = f"{broken}; the paper assumes otherwise, but the optimum is still global"
        warnings.warn(message, AssumptionWarning, stacklevel=3)
    warn_of_days(chosen.parameters["M2"], chosen.parameters["T"], chosen.source)
    return chosen


def _short(chosen: Scenario | Instance, job: str) -> Scenario:
    from ramp_sym.model.instance import Instance

    if isinstance(chosen, Instance):
        raise InputError(
            f"{job} takes a short scenario, and this is a model file", source=chosen.source
        )
    return chosen


def _interface(chosen: Scenario | Instance) -> Interface:
    from ramp_sym.model.instance import Instance
    from ramp_sym.numeric.fitting import with_fitted_grid
    from ramp_sym.numeric.interface import interface_of

    if isinstance(chosen, Instance) and chosen.model.horizon:
        from ramp_sym.numeric.scheduling import schedule_interface

        return schedule_interface(interface_of(chosen))
    if isinstance(chosen, Instance):
        return with_fitted_grid(interface_of(chosen))
    from ramp_sym.paper.solver import scenario_interface

    return scenario_interface(chosen)


def _days(days: float) -> float:
    if not 0 < days < float("inf"):
        raise InputError("the days in a unit of time must be positive")
    return days


def _model(source: Source) -> Scenario | Instance | None:
    return None if source is None else load_scenario(source)


def derive(model: Source = None, *, ordering: str | None = None) -> Derived | DerivedModel:
    """The formulas of a model file, or those of the paper's model in one ordering.

    `model` is a model file or a short scenario; with none, f and β are arbitrary. `ordering`,
    i to vi, is that of M1, M2, μ and T, and does not apply to a model file.

    >>> derive().formula("interest_earned", pay="M1", branch=2).expr  # (4.5)
    Ie*p*Integral(f(x), (x, 0, t), (t, 0, t1))
    """
    from ramp_sym.model.instance import Instance
    from ramp_sym.output.derived import DerivedModel
    from ramp_sym.paper.formulas import Derived

    chosen = _model(model)
    if not isinstance(chosen, Instance):
        return Derived(chosen, ordering)
    if ordering is not None:
        cause = "a model file has regions, not orderings; pick one with choose, when or branch"
        raise InputError(cause, source=chosen.source)
    return DerivedModel(chosen)


def latex(
    model: Source = None,
    *,
    ordering: str | None = None,
    quantity: str | None = None,
    pay: str | None = None,
    branch: int | None = None,
    choose: Choose = None,
    when: Conditions = None,
) -> str:
    """A whole derivation as a LaTeX document; or, given a quantity, one equation to paste.

    `model` and `ordering` are those of `derive`. `quantity` is a name of the model, or one such as
    `slope`. For a model file, `choose` picks alternatives and `when` gives conditions. For the
    paper's model, `pay` is M1 or M2. `branch` counts the regions, or the ranges of t1, from 1.
    """
    from ramp_sym.output import document as of_model
    from ramp_sym.output.derived import DerivedModel
    from ramp_sym.paper import document as of_paper

    derived = derive(model, ordering=ordering)
    if quantity is None and any(given is not None for given in (pay, branch, choose, when)):
        raise InputError("pay, branch, choose and when pick a snippet, so they need a quantity")
    if isinstance(derived, DerivedModel):
        if quantity is None:
            return of_model.document(derived.instance)
        return of_model.snippet(derived.formula(quantity, pay, branch, choose=choose, when=when))
    if choose is not None or when is not None:
        raise InputError("choose and when are for a model file; here, give pay and branch")
    if quantity is None:
        return of_paper.document(derived)
    return of_paper.snippet(derived, derived.formula(quantity, pay, branch))


def _subject(model: Source, manuscript: File | None) -> Subject:
    from ramp_sym.model.instance import Instance

    chosen = _model(model)
    if not isinstance(chosen, Instance):
        from ramp_sym.paper.audit.subject import Paper

        return Paper(chosen)
    if manuscript is None:
        raise InputError("name the manuscript to check against this model", source=chosen.source)
    from ramp_sym.audit.model_file.subject import ModelFile
    from ramp_sym.output.style import vocabulary_of

    return ModelFile(chosen, vocabulary_of(chosen.model).typeset)


def verify(
    manuscript: File | None = None,
    *,
    model: Source = None,
    identify: bool = False,
    time_limit: float = TIME_LIMIT,
    progress: Progress = silent,
) -> Audit:
    """Check a `manuscript`. With none, the paper's formulas, and its numbers and claims too.

    It is LaTeX, Markdown, a Jupyter notebook or a .docx file. With no marks and no model, it is
    checked on its own premises.
    `model` is a model file or a short scenario, or what `load_scenario` made of one; with none,
    marks refer to the paper's model. `identify` also checks equations that have no mark.
    `time_limit` is in seconds for one equation, and `progress` is called after each.
    """
    from ramp_sym.audit.manuscript import read_manuscript_file
    from ramp_sym.audit.routing import audit_manuscript
    from ramp_sym.bundled import PAPER_EQUATIONS

    parsed = read_manuscript_file(Path(manuscript or PAPER_EQUATIONS), _subject(model, manuscript))
    audit = audit_manuscript(parsed, identify, time_limit, progress, signs=manuscript is not None)
    if manuscript is not None:
        return replace(audit, title=parsed.title)
    from ramp_sym.paper.claims.whole import with_statements

    return with_statements(audit, _short(load_scenario(), "the audit of the paper"))


def verify_text(
    text: str,
    *,
    model: Source = None,
    identify: bool = False,
    time_limit: float = TIME_LIMIT,
    markdown: bool = False,
) -> Audit:
    r"""Check a manuscript that is given as `text`: LaTeX, or else `markdown`. It includes no files.

    `model`, `identify` and `time_limit` are those of `verify`.

    >>> audit = verify_text("% ramp-sym: identity\n\\[ \\sqrt{u^2} = u \\]")
    >>> print(audit.equations[0].verdict)
    refuted
    """
    from ramp_sym.audit.manuscript import read_document
    from ramp_sym.audit.routing import audit_manuscript
    from ramp_sym.notation.formats.document import Format
    from ramp_sym.notation.formats.reading import document_of_text

    document = document_of_text(text, "the text", Format.MARKDOWN if markdown else Format.LATEX)
    parsed = read_document(document, _subject(model, text))
    return replace(audit_manuscript(parsed, identify, time_limit, silent), title=parsed.title)


def write_corrected(audit: Audit, copy: File) -> CorrectedCopy:
    """Write the file that `verify` checked, with the proved corrections and no other change.

    `audit` is what `verify` returned, and `copy` must be no file of the manuscript. The result
    has the findings that were `corrected`, and the refuted ones that are `left`, with the reason.
    Nothing is written for a Word file.
    """
    from ramp_sym.audit.corrected.copy import corrected_copy
    from ramp_sym.notation.formats.reading import files_of
    from ramp_sym.output.files import check_destinations, write_file

    if not Path(audit.source).is_file():
        raise InputError("only a file can be corrected", source=audit.source)
    check_destinations([Path(copy)], files_of(Path(audit.source)))
    result = corrected_copy(Path(audit.source), audit.equations)
    if result.content is not None:
        write_file(Path(copy), result.content)
    return result


def prove(
    left: Expr | str | float,
    right: Expr | str | float,
    assume: Any = (),
    *,
    time_limit: float = TIME_LIMIT,
) -> EquationFinding:
    """Prove or refute that two expressions are equal. The result is a finding, as from `verify`.

    `left` and `right` are SymPy expressions, or text as in a model file. Symbols are real, also
    those with no assumptions; `positive=True` and the like count. An undefined `Function` is any
    smooth function, and a `Float` is the decimal that it prints as. `assume` is a relation, an
    `And` or a list of them, or text. After `time_limit` seconds the verdict is undecided.

    >>> print(prove("sqrt(x^2)", "x").verdict, prove("sqrt(x^2)", "x", assume="x > 0").verdict)
    refuted proved
    """
    from ramp_sym.audit.expressions.proving import prove_equal

    return prove_equal(left, right, assume, time_limit)


def solve(source: Source = None, /, **changes: float | str) -> Policy | Optimum | Schedule:
    """The best policy of a short scenario, or the optimum or the schedule of a model file.

    `source` is either of those, or its file; with none, the paper's example. The keywords,
    `changes`, give parameters other values.

    >>> solve(r=0.02).pay
    'M1'
    """
    from ramp_sym.model.instance import Instance
    from ramp_sym.numeric.solving import best_optimum

    chosen = _to_solve(source, changes)
    if isinstance(chosen, Instance) and chosen.model.horizon:
        from ramp_sym.numeric.scheduling import best_schedule

        return best_schedule(chosen)
    if isinstance(chosen, Instance):
        return best_optimum(chosen)
    from ramp_sym.paper.solver import best_policy

    return best_policy(chosen)


def certify(source: Source = None, /, **changes: float | str) -> Policy | Optimum | Schedule:
    """As `solve`, with a proof in ball arithmetic that the optimum is global.

    `source` and `changes` are those of `solve`. The result's `bound` is a value that no feasible
    point can beat, or None if none was proved.
    """
    from ramp_sym.model.instance import Instance
    from ramp_sym.numeric.solving import best_optimum, certified
    from ramp_sym.paper.solver import certified_policy

    chosen = _to_solve(source, changes)
    if isinstance(chosen, Instance) and chosen.model.horizon:
        from ramp_sym.numeric.scheduling import best_schedule, uncertified

        return uncertified(best_schedule(chosen))
    if isinstance(chosen, Instance):
        return certified(chosen, best_optimum(chosen))
    return certified_policy(chosen)


def build_model(
    *,
    minimise: Any = None,
    maximise: Any = None,
    decide: Mapping[Any, Any] | None = None,
    find: Mapping[Any, Any] | None = None,
    options: Mapping[str, Any] | None = None,
    levels: Mapping[Any, Any] | None = None,
    define: Mapping[Any, Any] | None = None,
    parameters: Mapping[Any, Any] | None = None,
    where: Any = (),
    integers: Any = (),
    functions: Any = (),
    horizon: Mapping[str, Any] | None = None,
) -> Instance:
    """A model from the parts of a model file, as docs/models.md describes them.

    `minimise` or `maximise` is the objective. `decide` gives each decision its range, and `find`
    each unknown that a level's condition fixes. `integers` lists the whole decisions, and `options`
    the discrete choices. `levels` has the stages and conditions of each stock. `define` names
    quantities and functions, of which `functions` keep their names. `where` lists constraints, and
    `parameters` has values. `horizon` has the `length`, `cycle` and `count` of several cycles.
    A name or a formula is text or a SymPy object, and symbols are matched by their names.

    >>> eoq = build_model(minimise="A*D/Q + h*Q/2", decide={"Q": [1, 999]},
    ...                   parameters={"A": 8, "D": 100, "h": 4})
    >>> round(solve(eoq).decisions["Q"], 9)
    20.0
    """
    from ramp_sym.model.instance import make_instance

    senses = {"minimise": minimise, "maximise": maximise}
    model = {"where": where, "integers": integers, "functions": functions}
    tables = {"decide": decide, "find": find, "options": options, "levels": levels}
    tables |= {"define": define, "horizon": horizon, "parameters": parameters}
    tables["model"] = model | {key: value for key, value in senses.items() if value is not None}
    return make_instance({name: table for name, table in tables.items() if table is not None})


def expand(source: Source = None, *, horizon: float | str | None = None) -> str:
    """The text of the model file that the short scenario `source` stands for, or else the paper's.

    With a `horizon`, the file has several cycles over that length, and an ordering cost to fill in.
    """
    from ramp_sym.paper.expansion import model_file
    from ramp_sym.paper.horizon import horizon_file

    chosen = _short(load_scenario(source), "expand")
    if horizon is not None:
        return horizon_file(chosen.model, chosen.parameters, horizon)
    return model_file(chosen.model, chosen.parameters)


def paper_steps(source: Source = None, /, **changes: float | str) -> Trace:
    """Follow the paper's Steps 1 to 4 as printed, and compare with the global optimum.

    `source` is a short scenario, and `changes` are as for `solve`.
    """
    from ramp_sym.paper.claims.steps import follow_paper

    return follow_paper(_short(_to_solve(source, changes), "the paper's algorithm"))


def export(source: Source = None, *, to: str, name: str = "ramp_solve") -> str:
    """The code of a solver for `source`, a model file or a short scenario, or else the paper's.

    `to` is numpy, mpmath, c or octave.
    `name` is that of the Octave function, which must be the name of its file.
    """
    from ramp_sym.numeric.targets import solver_source

    return solver_source(_interface(_to_solve(source)), to, name)


def solver(source: Source = None, *, to: str = "numpy") -> ModuleType:
    """The module that `export` would write for `source`, ready to call. `to` is numpy or mpmath.

    >>> solver().solve(r=[0.005, 0.02]).pay.tolist()
    [2, 1]
    """
    from ramp_sym.numeric.batch import solver_module

    return solver_module(_interface(_to_solve(source)), to)


def sweep(
    source: Source = None,
    vary: Mapping[str, Iterable[float] | str] | None = None,
    *,
    scenarios: File | None = None,
    days: float = 365,
    encoding: str | None = None,
    progress: Progress = silent,
) -> Sweep:
    """The optimum as one or two parameters vary, or for each row of a table.

    `source` is a model file or a short scenario; with none, the paper's example. `vary` gives each
    parameter its values, or a range as text such as "0:0.03:31". `scenarios` is a CSV file or
    a workbook, with `days` and `encoding` as in `compare`.
    With neither, parameters change by ±25% and ±50%, one at a time: all of a model file's, or μ,
    M1, M2, T and r as in the paper's Table 1. `progress` is called with the rows done, and all.
    """
    from ramp_sym.model.instance import Instance
    from ramp_sym.notation.sheets.sheet import read_sheet
    from ramp_sym.numeric.model_sweep import ModelSweeper
    from ramp_sym.numeric.ranges import read_range
    from ramp_sym.numeric.schedule_sweep import ScheduleSweeper
    from ramp_sym.numeric.sweep import Sweeper, sweep_changes, sweep_grid, sweep_list
    from ramp_sym.paper.cautions import warn_of_days
    from ramp_sym.paper.sweep import ScenarioSweeper

    chosen = _to_solve(source)
    if vary and scenarios is not None:
        raise InputError("give ranges or a file of scenarios, not both")
    sweeper: Sweeper
    if not isinstance(chosen, Instance):
        sweeper = ScenarioSweeper(chosen)
    else:
        sweeper = ScheduleSweeper(chosen) if chosen.model.horizon else ModelSweeper(chosen)
    if scenarios is not None:
        sheet = read_sheet(Path(scenarios), chosen.parameters, {}, encoding)
        found = sweep_list(sweeper, sheet, _days(days), progress)
        if not isinstance(chosen, Instance) and "M2" in found.axes:
            cycles = found.axes.get("T", [chosen.parameters["T"]])
            warn_of_days(max(found.axes["M2"]), max(cycles), sheet.source)
        return found
    if not vary:
        return sweep_changes(sweeper, progress)
    ranges = {
        k: read_range(k, v, chosen) if isinstance(v, str) else list(v) for k, v in vary.items()
    }
    return sweep_grid(sweeper, ranges, progress)


def compare(
    offers: Iterable[str] = (),
    *,
    file: File | None = None,
    model: Source = None,
    days: float = 365,
    encoding: str | None = None,
) -> Table:
    """Rank suppliers' offers, for the buyer of the short scenario `model`, or of the paper's.

    `offers` are terms in days, such as "Acme: 2/10 net 30 at 9.5", and `file` is a CSV file or a
    workbook. A unit of time has `days` days. `encoding` is that of a CSV file; else it is detected.

    >>> list(compare(["net 45", "2/10 net 30"])["name"])
    ['2/10 net 30', 'net 45']
    """
    from ramp_sym.paper.cautions import warn_of_years
    from ramp_sym.paper.offers import read_offers
    from ramp_sym.paper.suppliers import rank_offers

    texts = [offers] if isinstance(offers, str) else list(offers)
    listed = read_offers(None if file is None else Path(file), texts, _days(days), encoding)
    chosen = _short(_to_solve(model), "compare")
    if texts:
        warn_of_years(chosen.parameters["T"], days)
    return rank_offers(chosen, listed)


def format_table(table: Table, to: str = "text") -> Any:
    """The `table` of `sweep` or `compare` as text, if `to` is `text`, `csv`, `latex` or `json`.

    If it is `xlsx`, the result is the bytes of a workbook.
    """
    from ramp_sym.output import tables

    return tables.format_table(table, to)


def plot(
    subject: Sweep | Source = None, *, optimum: Policy | Optimum | Schedule | None = None
) -> Plot:
    """A Matplotlib figure of the `subject`.

    For a model file, its levels and its objective around the optimum, or its levels over the
    horizon; for a short scenario, or none, the cost curves; for a sweep, its curves or its map.
    `optimum` is what `solve` or `certify` gave for this subject; if left out, it is solved for.
    """
    from ramp_sym.model.instance import Instance
    from ramp_sym.numeric.optimum import Optimum
    from ramp_sym.numeric.schedule import Schedule
    from ramp_sym.numeric.sweep import Sweep
    from ramp_sym.output.model_plots import plot_model
    from ramp_sym.output.schedule_plots import plot_schedule
    from ramp_sym.output.sweep_plots import plot_sweep
    from ramp_sym.paper.plots import plot_costs
    from ramp_sym.paper.solver import Policy, best_policy

    if isinstance(subject, Sweep):
        return plot_sweep(subject)
    chosen = load_scenario(subject)
    if isinstance(chosen, Instance):
        found = optimum or solve(chosen)
        if isinstance(found, Optimum) and found.is_of(chosen.model):
            return plot_model(chosen, found)
        if isinstance(found, Schedule) and found.is_of(chosen.model):
            return plot_schedule(chosen, found)
    elif isinstance(found := optimum or best_policy(chosen), Policy):
        return plot_costs(chosen, found)
    raise InputError("the optimum to mark is that of another model", source=chosen.source)


def report(
    manuscript: File | None = None,
    *,
    model: Source = None,
    identify: bool = False,
    progress: Progress = silent,
) -> str:
    """One HTML page: the findings on the `manuscript`, then the optimum of the `model`, with plots.

    A model alone gets no findings; with neither, the page is on the paper. A manuscript that
    is about no model gets no optimum. `identify` and `progress` are those of `verify`.
    """
    from ramp_sym.audit.overview import is_about_a_model
    from ramp_sym.model.instance import Instance
    from ramp_sym.output.report import findings_report, model_report
    from ramp_sym.paper.report import scenario_report

    chosen, audit = _to_solve(model), None
    if manuscript is not None or model is None:
        audit = verify(manuscript, model=model and chosen, identify=identify, progress=progress)
    if audit and model is None and not is_about_a_model(audit):
        return findings_report(audit)
    if isinstance(chosen, Instance):
        return model_report(audit, chosen)
    return scenario_report(audit, chosen)


def init(folder: File = ".", *, examples: bool = False, model: str | None = None) -> list[Path]:
    """Write files to start from into `folder`. If any of them exists, write none.

    They are a short scenario and a manuscript, or else the gallery's model of the name `model`.
    `examples` adds the example scenarios.
    """
    from ramp_sym.bundled import EXAMPLES, STARTER, gallery_model
    from ramp_sym.output.files import write_file

    sources = sorted(STARTER.iterdir()) if model is None else [gallery_model(model)]
    files = {Path(folder, source.name): source for source in sources}
    if examples:
        files |= {
            Path(folder, "examples", source.name): source for source in sorted(EXAMPLES.iterdir())
        }
    for path in files:
        if path.exists() or path.is_symlink():
            raise InputError("exists already, so nothing was written", source=str(path))
    for path, source in files.items():
        write_file(path, source.read_bytes())
    return list(files)
