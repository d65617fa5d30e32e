"""Random programs of macros, groups and conditionals, and what pdflatex prints for them."""

import re
import subprocess
from random import Random

PREAMBLE = r"""\documentclass{article}
\usepackage{amsmath,ifthen,etoolbox}
\newif\ifone \newboolean{two} \newtoggle{three} \newcounter{c} \newcount\n
\newenvironment{plain}{}{} \newenvironment{sets}[1]{\def\A{#1}}{\A}
\showboxdepth=99 \showboxbreadth=9999
\begin{document}
"""
# A body uses only earlier names, so no macro includes itself.
NAMES = [r"\A", r"\B", r"\C", r"\D"]
RESET = (
    r"\gdef\A{1}\gdef\B{2}\gdef\C{3}\gdef\D{4}\gdef\F#1#2{#2#1}\global\let\U\undefined"
    r"\global\onefalse\global\twofalse\global\togglefalse{three}\setcounter{c}{0}\global\n=0 "
)


class Program:
    def __init__(self, seed):
        self.random = Random(seed)
        self.text = RESET + self.block(3, 6) + "".join(NAMES)

    def pick(self, *options):
        choice = self.random.choice(options)
        return choice() if callable(choice) else choice

    def digit(self):
        return str(self.random.randrange(4))

    def value(self, names=NAMES):
        parts = [self.pick(self.digit, self.digit, *(f"{name} " for name in names)) for _ in "ab"]
        return "".join(parts[: self.pick(1, 1, 2)])

    def number(self):
        sums = rf"\numexpr({self.digit()}-\n)*{self.digit()}/2\relax"
        return self.pick(f"{self.digit()} ", r"\value{c}", r"\n", sums, r'"A ', r"`\a ", "-1 ")

    def test(self):
        a, b = self.pick(*NAMES), self.pick(*NAMES)
        return self.pick("", "", r"\unless") + self.pick(
            r"\iftrue ",
            r"\iffalse ",
            r"\ifone ",
            r"\iftwo ",
            r"\ifmmode ",
            rf"\ifx{a}{b} ",
            r"\ifx\U\undefined ",
            r"\ifx\U\relax ",
            r"\ifdefined\U ",
            r"\ifcsname U\endcsname ",
            rf"\if{self.value()}{self.pick('', ' ')}{self.digit()}",
            rf"\ifnum{self.number()}{self.pick(*'<=>')}{self.number()}",
            rf"\ifodd{self.number()}",
            rf"\ifdim{self.digit()}cm>{self.digit()}0pt ",
        )

    def proposition(self, depth=2):
        if depth and self.random.random() < 0.5:
            a, b = self.proposition(depth - 1), self.proposition(depth - 1)
            return self.pick(rf"{a}\and {b}", rf"{a}\OR {b}", rf"\not\({a}\)", rf"\({a}\)")
        return self.pick("", "", r"\not ") + self.pick(
            r"\boolean{two}",
            r"\isundefined{\U}",
            rf"\isodd{{{self.digit()}}}",
            rf"\equal{{{self.digit()}}}{{{self.digit()}}}",
            rf"\value{{c}}{self.pick(*'<=>')}{self.digit()}",
        )

    def definition(self):
        index = self.random.randrange(len(NAMES))
        name, earlier = NAMES[index], NAMES[:index]
        body, prefix = self.value(earlier), self.pick("", "", r"\global")
        return self.pick(
            rf"{prefix}\def{name}{{{body}}}",
            rf"\gdef{name}{{{body}}}",
            rf"{prefix}\edef{name}{{{self.value(earlier)}\the\n}}",
            rf"\xdef{name}{{{self.test()}{body}\else 7\fi}}",
            rf"\edef{name}{{\unexpanded{{{body}}}\noexpand{self.pick('1', *earlier)}}}",
            rf"{prefix}\let{name}{self.pick('', '=', ' = ')}{self.pick(name, *earlier)} ",
            rf"\renewcommand{self.pick('', '*')}{{{name}}}{{{body}}}",
            rf"\providecommand{name}{{9}}",
            rf"\providecommand\U{{{self.digit()}}}\U ",
            rf"\expandafter\def\csname {name[1:]}\endcsname{{{body}}}",
            rf"\expandafter\def\expandafter{name}\expandafter{{{name} 5}}",
            rf"\cs{self.pick('', 'g')}def{{{name[1:]}}}{{{body}}}",
            rf"\{self.pick('', 'g', 'e')}{self.pick('app', 'pre')}to{name}{{{body}}}",
            rf"{prefix}\def\F#1#2{{#{self.pick(*'12')}{self.value()}}}",
            rf"\renewcommand\F[2][{self.digit()}]{{#2#1}}",
            r"\RenewDocumentCommand\F{s m o m}{\IfBooleanTF{#1}{8}{#4}\IfValueT{#3}{#3}#2}",
            rf"\DeclareRobustCommand\F[2]{{#1{self.digit()}#2}}",
            rf"{prefix}\one{self.pick('true', 'false')} ",
            r"\csletcs{ifone}{iftwo}",
            rf"\setboolean{{two}}{{{self.pick('true', 'false')}}}",
            rf"{prefix}\toggle{self.pick('true', 'false')}{{three}}",
            rf"\{self.pick('set', 'addto')}counter{{c}}{{{self.digit()}}}",
            r"\stepcounter{c}",
            rf"{prefix}\n={self.number()}",
            rf"{prefix}\advance\n by {self.digit()} ",
        )

    def use(self):
        a, b = self.value(), self.value()
        return self.pick(
            a,
            rf"\F{{{a}}}{{{b}}}",
            rf"\F {self.digit()} {self.digit()}{self.digit()}",
            rf"\def\G(#1,,#2 ){{#2#1}}\G({a},,{{{b}}} )",
            rf"\def\G#1{{\def\H##1{{##1#1}}}}\G{{{a}}}\H{{{b}}}",
            rf"\let\G\F\DeclareRobustCommand\K{{{a}}}\let\G\K\DeclareRobustCommand\K{{{b}}}\G ",
            rf"\csname {self.pick(*'ABCDU')}\endcsname ",
            rf"\{self.pick('arabic{c}', 'thec ', 'roman{c}')}",
            rf"\number{self.number()}",
        )

    def compound(self, depth):
        a, b, c = (self.block(depth - 1, 3) for _ in range(3))
        return self.pick(
            f"{{{a}}}",
            rf"\begingroup {a}\endgroup ",
            rf"\bgroup {a}\egroup ",
            rf"\begin{{plain}}{a}\end{{plain}}",
            rf"\begin{{sets}}{{{self.digit()}}}{a}\end{{sets}}",
            rf"\mbox{{{a}}}",
            rf"\mbox{{$\relax {a}$}}",
            rf"\mbox{{\begin{{tabular}}{{cc}}\relax {a}&\relax {b}\\\relax {c}\end{{tabular}}}}",
            rf"\mbox{{$\begin{{array}}{{cc}}\relax {a}&\relax {b}\end{{array}}$}}",
            rf"{self.test()}{a}\fi ",
            rf"{self.test()}{a}\else {b}\fi ",
            rf"{self.test()}{a}\else {b}\fi ",
            rf"\ifcase{self.number()}{a}\or {b}\else {c}\fi ",
            rf"\ifthenelse{{{self.proposition()}}}{{{a}}}{{{b}}}",
            rf"\iftoggle{{three}}{{{a}}}{{{b}}}",
            rf"\notbool{{one}}{{{a}}}{{{b}}}",
            rf"\{self.pick('ifdef', 'ifundef')}\U{{{a}}}{{{b}}}",
            rf"\csname @ifundefined\endcsname{{U}}{{{a}}}{{{b}}}",
            rf"\ifnumless{{\n}}{{{self.digit()}}}{{{a}}}{{{b}}}",
        )

    def block(self, depth, most):
        kinds = [self.definition, self.use, lambda: self.compound(depth)][: 3 if depth else 2]
        return "".join(self.pick(*kinds) for _ in range(self.random.randint(1, most)))


def printed_by_pdflatex(programs, folder):
    """The digits and letters that each program sets in a box, or None if TeX reports an error."""
    boxes = "".join(
        f"\\typeout{{PROGRAM}}\\setbox0\\hbox{{{program}}}\\showbox0\n" for program in programs
    )
    (folder / "programs.tex").write_text(PREAMBLE + boxes + r"\end{document}")
    command = ["pdflatex", "-interaction=batchmode", "-no-shell-escape", "programs.tex"]
    subprocess.run(command, cwd=folder, capture_output=True, check=False, timeout=300)
    parts = (folder / "programs.log").read_text("latin-1").split("\nPROGRAM\n")[1:]
    glyph = re.compile(r"^\.+\\O\w+/\w+/m/\w+/\d+ (\w)$", re.MULTILINE)
    return [None if re.search("^! (?!OK)", p, re.M) else "".join(glyph.findall(p)) for p in parts]
