"""What an exported solver looks like from outside: its header, its names and its defaults."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ramp_sym.errors import located
from ramp_sym.model.horizon import cycle_of
from ramp_sym.model.instance import Instance
from ramp_sym.model.model import OBJECTIVE, Model
from ramp_sym.notation.formula_text import formula_text
from ramp_sym.numeric.program import Program, program_of


@dataclass(frozen=True)
class Interface:
    model: Model
    about: str  # the opening of the header. It holds checked names and reprinted formulas only
    parameters: tuple[tuple[str, float, str], ...]  # name, default and meaning
    results: tuple[tuple[str, str], ...]  # beside the objective: each name, and the model's for it
    objective: str = OBJECTIVE
    results_name: str = "quantities"  # of the function that gives them
    reported: int = 0  # how many of them a policy has
    objective_first: bool = True  # in a policy; else it follows the decisions and the options
    bisect: bool | None = None  # as `program_of` takes it
    grid: int = 0  # points along each decision, if more than the program's own
    times: int = 64  # cells of the first grid over a horizon
    source: str = field(default="", compare=False)  # the file, for messages

    @property
    def program(self) -> Program:
        with located(source=self.source):
            quantities = tuple(name for _, name in self.results)
            return program_of(self.model, quantities, self.reported, self.bisect)

    @property
    def defaults(self) -> Mapping[str, float]:
        return {name: value for name, value, _ in self.parameters}


def _statement(model: Model) -> str:
    lines = [
        f"{'Maximises' if model.maximise else 'Minimises'} {formula_text(model.objective)} over"
    ]
    if model.horizon:
        length, start, end, fewest, most = model.horizon
        lines[0] = f"{lines[0].removesuffix(' over')}, summed over all cycles, over"
        lines.append(f"  the count of cycles, from {fewest} to {most}")
        lines.append(f"  each one's ends {start} and {end}, between 0 and {formula_text(length)}")
    for x, low, high, whole in model.decisions:
        kind = ", a whole number" if whole else ""
        lines.append(f"  {x} from {formula_text(low)} to {formula_text(high)}{kind}")
    lines += [f"  {x}, as the levels' conditions fix it" for x, *_ in model.unknowns]
    for option in model.options:
        numbered = (f"{number} for {name}" for number, name in enumerate(option.names, start=1))
        lines.append(f"  {option.name}: {', '.join(numbered)}")
    if model.where:
        lines.append("subject to")
    for low, sign, high in (condition.relation for condition in model.where):
        lines.append(f"  {formula_text(low)} {sign} {formula_text(high)}")
    return "\n".join(lines)


def interface_of(instance: Instance) -> Interface:
    model = cycle_of(instance.model) if instance.model.horizon else instance.model
    is_objective = str(model.objective) == OBJECTIVE
    return Interface(
        model,
        f"The optimum of an inventory model.\n\n{_statement(model)}",
        tuple((name, value, "") for name, value in instance.parameters.items()),
        tuple((name, name) for name in model.quantities if name != OBJECTIVE or not is_objective),
        source=instance.source,
    )
