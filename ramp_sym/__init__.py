__version__ = "1.0.0"
def load_scenario():
    from ramp_sym.reading.scenario_file import read_scenario
    from ramp_sym.reading.bundled import PAPER_EXAMPLE
    return read_scenario(PAPER_EXAMPLE)
def solver(s):
    from ramp_sym.numeric.solver import solver_module
    return solver_module(s)
def export(s,to):
    from ramp_sym.numeric.targets import solver_source
    return solver_source(s,to)
