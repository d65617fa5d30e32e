"""What the name on the left of an equation says about where the formula is meant."""

from ramp_sym.audit.statement import Statement
from ramp_sym.audit.subject import Kind
from ramp_sym.model.dependence import rests_on
from ramp_sym.model.model import OBJECTIVE, Model
from ramp_sym.proof.functions import symbol


def names_the_optimum(statement: Statement) -> bool:
    """Q^* is the quantity where the gradient vanishes."""
    heading = statement.equation.heading
    is_starred = heading is not None and heading.name.endswith("*")
    return is_starred and statement.role.kind in (Kind.VALUE, Kind.DERIVATIVE)


def may_name_one_value(statement: Statement, model: Model) -> bool:
    """Whether it is like TC(M) or TC'(0): the quantity at one value of a decision, perhaps."""
    if not statement.has_label or statement.role.kind in (Kind.FUNCTION, Kind.UNKNOWN):
        return False
    assert statement.mark is not None
    nodes = list(statement.chain.children[0].walk())
    if any(node.kind == "at" for node in nodes):
        return True
    heading, name = statement.equation.heading, statement.mark.name
    own = (OBJECTIVE, str(model.objective), heading and statement.meant(heading.name))
    if statement.role.kind is Kind.VALUE and name not in own:
        return False  # as in I(0) for an order quantity
    inside = [inner for node in nodes if node.kind == "bracket" for inner in node.walk()]
    names = {statement.meant(node.words[0].name) for node in inside if node.kind == "name"}
    moving = {v.symbol.name for v in (*model.decisions, *model.unknowns)}
    is_fixed = moving.isdisjoint(rests_on(model, map(symbol, names)))
    return bool(inside) and names <= model.names and is_fixed
