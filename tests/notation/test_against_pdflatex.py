"""The text that is checked is what pdflatex prints. RAMP_SYM_SEEDS sets the number of programs."""

import os
import re
import shutil

import pytest
from tex_programs import PREAMBLE, Program, printed_by_pdflatex

from ramp_sym.notation.latex.source import expand

COUNT, BATCH = int(os.environ.get("RAMP_SYM_SEEDS", 100)), 1000


def printed_here(program):
    tokens = expand(rf"{PREAMBLE}\mbox{{{program}}}", "program", None)
    text = "".join(f"<{token.doubt}>" if token.doubt else token.text + " " for token in tokens)
    body = text.partition(r"\begin{document}")[2].replace("{ c c }", "")
    return re.sub(r"\\\\|\\\S+|[{}$&\s-]", "", body)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
@pytest.mark.parametrize("start", range(0, COUNT, BATCH))
def test_random_programs_print_the_same(start, tmp_path):
    programs = [Program(seed).text for seed in range(start, min(start + BATCH, COUNT))]
    expected = printed_by_pdflatex(programs, tmp_path)
    valid = [pair for pair in zip(programs, expected, strict=True) if pair[1] is not None]
    print(f"{len(valid)} of {len(programs)} programs compile")
    assert len(valid) > 0.9 * len(programs)
    for program, printed in sorted(valid, key=lambda pair: len(pair[0])):
        assert printed_here(program) == printed, program
