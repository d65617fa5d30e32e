"""A damaged model file gets an optimum or a refusal. RAMP_SYM_SEEDS lengthens the run."""

import math
import os
import random
import re

import pytest
from support import ROOT

import ramp_sym

SEEDS = range(1, int(os.environ.get("RAMP_SYM_SEEDS", 80)) // 10)
GALLERY = sorted((ROOT / "derivations" / "models").glob("*.toml"))
NUMBERS = ["0", "-1", "1", "0.5", "1e300", "1e-300", "1e9", "nan"]
VALUES = [*NUMBERS, "true", "[]", "{}", '""', "[[1]]", "[{}]", '["t", 1]', "12:00:00", '"I"']
WRAPPERS = "-{} 1/{} exp({}) log({}) sqrt({}) abs({}) {}^2 {}^{} min({},1) max({},0) sin({})"
WRAPPERS += " I({}) I'({}) ({}-{}) cases({}<1,{},0) sum({},j,0,2) integral({},t,0,{})"


def mutated(text, rng):
    """With a name, a number, a sign, a value or a line changed."""
    text = re.sub(r"#.*", "", text)
    formulas = [m.span() for m in re.finditer(r'(?<=[=,\[] )".*?"|(?<=\[)".*?"', text)]
    words = re.finditer(r"\b[A-Za-z]\w*\b(?!\()", text)
    names = [m for m in words if any(start < m.start() < end for start, end in formulas)]
    name = rng.choice(names)
    line = rng.choice(list(re.finditer(r".+\n", text)))
    place, replacement = rng.choice(
        [
            (name, rng.choice(names)[0]),
            (name, f"({rng.choice(NUMBERS)})"),
            *[(name, f"({rng.choice(WRAPPERS.split()).replace('{}', name[0])})")] * 3,
            (rng.choice(list(re.finditer(r"\b\d[\d.]*", text))), rng.choice(NUMBERS)),
            (rng.choice(list(re.finditer(r"[-+*/^(),=]", text))), rng.choice("-+*/^(),=<")),
            (rng.choice(list(re.finditer(r'(?<== )(".*?"|.*)', text))), rng.choice(VALUES)),
            (line, rng.choice(["", line[0] * 2])),
        ]
    )
    return text[: place.start()] + replacement + text[place.end() :]


@pytest.mark.parametrize("seed", SEEDS)
def test_a_damaged_file(seed, tmp_path):
    rng, path = random.Random(seed), tmp_path / "damaged.toml"
    path.write_text(mutated(rng.choice(GALLERY).read_text(encoding="utf-8"), rng), encoding="utf-8")
    try:
        assert math.isfinite(ramp_sym.solve(path).objective)
    except ramp_sym.InputError as error:
        assert error.source == str(path)
