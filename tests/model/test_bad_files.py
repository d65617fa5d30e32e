"""A bad model file is refused with the file, the place and the cause."""

import pytest
from support import EXAMPLE, ROOT

import ramp_sym
from ramp_sym import InputError, cli

GOOD = (ROOT / "derivations" / "models" / "linked-credit.toml").read_text(encoding="utf-8")
COST = '"(A + holding + decay + charged - earned)/T"'
CHANGE = '"-theta*I - D"'
GIVEN = '["I(T) = 0"]'


def defining(*lines, cost="z"):
    """Edits that add definitions, and a term to the cost."""
    return COST, "\n".join([f'{COST[:-1]} + {cost}"', *lines])


def adding(term):
    return defining(cost=term)


def chain(count, first, step):
    return defining(first, *(step.format(i=i + 1, j=i) for i in range(count)), cost="0")


BAD = [
    ("[decide]", "[decid]", r"unknown table \[decid\]; did you mean decide"),
    ("[levels.I]", "[level.I]", "did you mean levels"),
    ("[model]", "[modle]", "did you mean model"),
    (CHANGE, "“-D”", "line 13.*use straight quotes"),
    (CHANGE, "-D", "line 13.*in quotes"),
    ("[model]", "", r"`minimise` must stand under the heading \[model\]"),
    ("minimise", "minimse", r"\[model\]: unknown key minimse; did you mean minimise"),
    ('minimise = "cost"', "", r"\[model\]: give either `minimise` or `maximise`"),
    ('minimise = "cost"', 'minimise = "cost"\nmaximize = "A"', "give either"),
    ("until", "untill", r"\[levels.I\] stage 1: unknown key untill; did you mean until"),
    ("given", "givens", "did you mean given"),
    ("where", "wher", r"\[options.terms\]: unknown key wher; did you mean where"),
    ("h*integral", "hh*integral", r"\[define\] holding: unknown name hh"),
    (CHANGE, '"-theta*I - D(t)"', "stage 1, change: column 12: D is a number, not a function"),
    ('Q = "I(0)"', 'Q = "I"', "I needs its argument"),
    ('Q = "I(0)"', 'Q = "I(t)"', "unknown name t"),
    ('Q = "I(0)"', 'Q = "I(0, 1)"', "I takes 1, not 2"),
    (*defining('A = "1"'), r"A is defined twice, also in \[parameters\]"),
    (*defining('"θ" = "1"'), "theta is defined twice"),
    (*defining('z1 = "1"', 'z_1 = "2"'), "z1 is defined twice"),
    (*defining('Q = "1"'), "line 23.*Q.* defined twice"),
    ("[parameters]", "[define]\n[parameters]", r"line 24.*define.* twice"),
    ("W = 150", "W = 150\nθ = 1", "theta is given twice"),
    (*defining('z = "z + 1"'), r"\[define\] z: z is defined by itself"),
    (*defining('z = "f(1)"', 'f(x) = "x*z"'), "is defined by itself, through"),
    ('M = "0"', 'M = "earned"', "is defined by itself"),
    (GIVEN, "[]", r"\[levels.I\]: too few conditions"),
    (GIVEN, '["I(T) = 0", "I(0) = W"]', "too many conditions"),
    ("[define]", "[find]\nu = [0, 1]\n[define]", "too few conditions"),
    (GIVEN, '["I(T) >= 0"]', "must be an equation"),
    (GIVEN, '["I(0) = Q"]', r"\[levels.I\] given: .*does not fix the level"),
    (GIVEN, '["T = 1"]', r"\[levels.I\] given: .*does not fix the level"),
    (CHANGE, '"-exp(I)"', "stage 1: this kind of equation is not supported"),
    (CHANGE, '"-I^2 - D"', "not supported"),
    (CHANGE, '"-I(t - 1)"', "not supported"),
    (CHANGE, '"-max(I, 0) - D"', "a stage of its own"),
    (CHANGE, '"-I^2"', r"\[levels.I\].*never reaches 0"),
    (CHANGE, '"-D*(-I)^theta"', "stage 1: .*must not be negative"),
    ("[0.01, 2]", "[2, 0.01]", r"\[decide\] T: the range from 2 to 0.01 is empty"),
    ("[0.01, 2]", '["W", "h"]', "is empty"),
    ("[0.01, 2]", '[0.01, "T"]', r"\[decide\] T: the range may use"),
    ("[0.01, 2]", '[0.01, "Q"]', r"\[decide\] T: the range may use"),
    ("[0.01, 2]", "[0, inf]", r"\[decide\] T: must be a finite number"),
    ("[0.01, 2]", f"[0, 0x{'f' * 5000}]", r"\[decide\] T: must be a finite number"),
    ("[0.01, 2]", "2", r"\[decide\] T: must be a range"),
    ("[0.01, 2]", "[true, 2]", "must be a formula"),
    ("[decide]", 'where = "T >= 3"\n[decide]', "no feasible point"),
    ("[decide]", 'where = "Q <= 1"\n[decide]', "no feasible point.*Q <= 1"),
    ("[decide]", 'where = "A <= h"\n[decide]', "no feasible point: A <= h"),
    ("[decide]", 'where = "T != 1"\n[decide]', r"\[model\] where"),
    ("[decide]", "integers = 3\n[decide]", r"\[model\] integers"),
    ("[decide]", 'integers = "n"\n[decide]\nn = [0.2, 0.8]', "no whole number"),
    ("[decide]", 'integers = "n"\n[decide]\nn = [1, 1e12]', "limit of 100,000 combinations"),
    ("[decide]", "[decide]\n" + "".join(f"y{i} = [0, 1]\n" for i in range(6)), "limit of 6"),
    (*adding("__import__('os').getcwd()"), r"\[define\] cost: column \d+: unexpected '_'"),
    (*adding("T.real"), "unexpected"),
    (*adding("(lambda: 1)()"), "unexpected"),
    (*adding("eval(T)"), "unknown name eval"),
    ('Q = "I(0)"', "Q = 1979-05-27", r"\[define\] Q: must be a formula"),
    ('Q = "I(0)"', 'Q = ["I(0)"]', r"\[define\] Q: must be a formula"),
    ('cash = { M = "0" }', "cash = 0", r"\[options.terms\] cash: must be a table"),
    ("stages = [{", "stages = [1, {", "stage 1: must be a table"),
    ("W = 150", "W = [150]", "parameter W: must be a number"),
    (*adding("1/0"), "cost: a division by zero"),
    (*defining('z = "1/y"', 'y = "0"'), r"\[define\] z: a division by zero"),
    (*defining('z = "log(y)"', 'y = "0"'), r"\[define\] z: .*logarithm of zero"),
    (*defining('z = "f(0)"', 'f(x) = "1/x"'), r"\[define\] z: a division by zero"),
    (*defining('z = "f(-1)"', 'f(x) = "sqrt(x)"'), r"\[define\] z: a root"),
    (*adding("1/M"), "cash.*a division by zero"),
    (*adding("1/(W - 150)"), "no finite optimum"),
    (*adding("9^9^9^9"), "exponent is past the limit"),
    (*adding("1e400*T"), "overflows"),
    (*adding("W^W^W^W"), "no finite optimum"),
    (*defining('z = "y^y^y"', 'y = "99"'), r"\[define\] z: an exponent is past"),
    (*defining('z = "(2*T)^y"', 'y = "10^99"'), "exponent is past"),
    (*defining('z = "exp(exp(exp(y)))"', 'y = "99"'), "exponent is past"),
    (*defining('z = "f(f(f(9)))"', 'f(x) = "x^x"'), "exponent is past"),
    ("[0.01, 2]", '[0.01, "exp(exp(exp(W)))"]', r"\[decide\] T: cannot be computed"),
    (*adding("(" * 500 + "T" + ")" * 500), "nested past the limit"),
    (*adding("min(T, " * 100 + "1" + ")" * 100), "nested past the limit"),
    ("W = 150", "W = " + "[" * 5000 + "]" * 5000, "nested too deeply"),
    (*chain(900, 'z0 = "T"', 'z{i} = "z{j} + z{j}^2"'), "limit of 200 entries"),
    (*chain(25, 'z0 = "T"', 'z{i} = "z{j} + exp(z{j})"'), r"\[define\] z\d+: .*limit of 10,000"),
    (*chain(150, 'z0 = "T"', 'z{i} = "z{j} + 1"'), "limit of 30 definitions"),
    (*chain(25, 'f0(x) = "x + T"', 'f{i}(x) = "f{j}(f{j}(x))"'), "limit of 10,000"),
    (*chain(25, 'f0(x) = "x"', 'f{i}(x) = "integral(f{j}(u), u, 0, x)"'), "integrals and sums"),
    (*adding(" + ".join(f"min(W + {i}*h^{i}, A^{i})" for i in range(1, 14))), "400 regions"),
    (*adding("sum(T/j, j, 1, 10^12)"), r"\[define\] cost: .*limit of 100,000 terms"),
    (*adding("sum(sum(T/(i + j), i, 1, D), j, 1, D)"), "limit of 100,000 terms"),
    (*adding("sum(j, j, 1, theta)"), "limits of a sum must be whole"),
    (*adding("sum(j, j, 9, h)"), "runs backwards, from 9 to 5"),
    (*adding("integral(sum(min(x, j), j, 1, 2)^2, x, 0, T)"), "must switch where"),
    (CHANGE, '"-D*I^(h - 4)"', "stage 1: the exponent of I is 1"),
    (*adding("sum(j, j, 1, T)"), "limits of a sum must be whole"),
    (*adding("integral(sum(j, j, 1, x), x, 0, T)"), "limits of a sum must be whole"),
    (*adding("integral(max(x^2, T), x, 0, 1)"), "must switch where a linear formula"),
    ("[parameters]", "[horizon]\nlength = 1\n[parameters]", "`cycle` is missing"),
]


def written(folder, text, old, new):
    assert old in text
    path = folder / "bad.toml"
    path.write_text(text.replace(old, new, 1), encoding="utf-8")
    return path


@pytest.mark.parametrize(("old", "new", "cause"), BAD, ids=[f"{i}" for i in range(len(BAD))])
def test_a_bad_model_file(tmp_path, old, new, cause):
    path = written(tmp_path, GOOD, old, new)
    with pytest.raises(InputError, match=cause) as refusal:
        ramp_sym.solve(path)
    assert str(refusal.value).startswith(f"{path}: ")
    assert len(str(refusal.value)) < 300 + len(str(path))


@pytest.mark.parametrize(
    "command",
    [
        "solve",
        "expand",
        "export --to c",
        "sweep",
        "latex --model",
        "report --model",
        "verify --model",
        "compare --model",
    ],
)
def test_every_command_has_exit_status_2(tmp_path, monkeypatch, capsys, command):
    path = written(tmp_path, GOOD, "until", "til")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sys.argv", ["ramp-sym", *command.split(), str(path)])
    with pytest.raises(SystemExit, match="2"):
        cli.main()
    cause = "[levels.I] stage 1: unknown key til; did you mean until?"
    assert capsys.readouterr() == ("", f"error: {path}: {cause}\n")


@pytest.mark.parametrize(
    "lines",
    [
        'demand = "a + b*I"',
        'demand = "a + 0.1I(t)"',
        'demand = "a*I_0^b"',
        'phases = [{ until = "mu", rate = "a*I" }, { rate = "a" }]',
        'phases = [{ until = "mu", rate = "a", deterioration = "0" }, { rate = "a" }]',
        *(
            f'demand = "a"\n{line}'
            for line in (
                'deterioration = [{ until = "mu", rate = "0" }, { rate = "theta" }]',
                'deterioration = { after = "mu", rate = "theta" }',
                'deterioration = "theta*max(t - mu, 0)"',
                'deterioration = "theta*Heaviside(t - mu)"',
                'deterioration = "theta*(t > mu)"',
                'deterioration = "theta if t >= mu else 0"',
                'deterioration = "Piecewise((0, t < mu), (theta, True))"',
                'deterioration = "cases(t < mu, 0, theta)"',
                'deterioration_phases = [{ until = "mu", rate = "0" }, { rate = "theta" }]',
                'fresh_until = "mu"',
                '[[deterioration]]\nuntil = "mu"',
                '[levels.I]\ngiven = "I(t1) = 0"',
            )
        ),
    ],
)
def test_a_short_scenario_that_needs_a_model_file_points_to_expand(tmp_path, lines):
    path = tmp_path / "short.toml"
    parameters = EXAMPLE[EXAMPLE.index("[parameters]") :]
    path.write_text(f'[model]\nbacklog = "1"\n{lines}\n{parameters}', encoding="utf-8")
    with pytest.raises(InputError, match="`ramp-sym expand`"):
        ramp_sym.load_scenario(path)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le"])
def test_a_file_as_people_save_it_is_the_same_model(tmp_path, encoding):
    typed = GOOD.replace("theta", "θ").replace('"-', '"−').replace("D = 1000", "D\xa0= 1_000")
    path = tmp_path / "saved.toml"
    path.write_text(typed, encoding=encoding, newline="\r\n")
    saved, clean = map(ramp_sym.load_scenario, (path, written(tmp_path, GOOD, "", "")))
    assert (saved.model, saved.parameters) == (clean.model, clean.parameters)
