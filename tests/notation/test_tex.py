"""Each family of TeX's commands, by what it makes of one equation."""

import re
import warnings
from contextlib import suppress
from random import Random

import pytest
from tex_programs import Program

import ramp_sym
from ramp_sym.errors import InputError, ManuscriptWarning
from ramp_sym.notation.latex.displays import find_displays
from ramp_sym.notation.latex.source import expand

ARTICLE = r"\documentclass{article}"
MARK = "% ramp-sym: identity\n"


def shown(text, folder=None):
    """Each display without its spaces, or ? if it is in doubt."""
    displays = find_displays(expand(text, "paper.tex", folder))
    return ["?" if d.trouble else "".join(t.text for t in d.tokens) for d in displays if d.tokens]


def lines(text):
    return text.strip().splitlines()


# Before each, \K is 2.
MAKES_THREE = r"""
\RenewDocumentCommand{\K}{O{3}}{#1}
\def\J{3}\edef\K{\J}\def\J{2}
\def\J{3}\RenewCommandCopy\K\J\def\J{2}
\begin{center}\gdef\K{3}\end{center}
\let\ifdraft\iffalse \ifdraft\else\def\K{3}\fi
\makeatletter\def\k@{3}\@ifundefined{k@}{}{\let\K\k@}\makeatother
\documentclass{article}\AtBeginDocument{\def\K{3}}\def\K{4}\begin{document}
\documentclass{article}\AddToHook{begindocument}{\def\K{3}}\def\K{4}\begin{document}
\documentclass{article}\ifdefined\chapter\else\def\K{3}\fi\begin{document}
\ifpdf\def\K{3}\else\def\K{3}\fi
\ifpdf\begin{figure*}\else\begin{figure}\fi\gdef\K{3}\def\K{4}\ifpdf\end{figure*}\else\end{figure}\fi\def\K{3}
\IfFileExists{absent}{}{\def\K{3}}
\newcounter{n}\setcounter{n}{2}\stepcounter{n}\edef\K{\then}
\iffalse\ifthenelse{a}{b}{c}\iflanguage{x}{a}{b}\ifdraft x\fi\newif\ifnew\else\def\K{3}\fi
\iffalse $a \iff b$ \ifnotdefined \fi\def\K{3}
\newenvironment{e}{\def\K{4}}{\gdef\K{3}}\begin{e}\end{e}
\NewDocumentEnvironment{e}{m}{}{\gdef\K{#1}}\begin{e}{3}\end{e}
\numdef\K{\K+1}
\ifdefstring\K{2}{\def\K{3}}{}
\def\a#1#{\def\K{#1}}\a3{}
\ifcat a1\else\def\K{3}\fi
"""
LEAVES_TWO = r"""
\newcommand{\K}{3}
\ProvideDocumentCommand{\K}{}{3}
\begin{tikzpicture}\pgfmathsetmacro{\K}{3}\foreach \K in {1,2} {\draw (\K,0);}\end{tikzpicture}
$\def\K{3}$ \(\def\K{3}\) \textbf{\def\K{3}} {\small\def\K{3}}
\newcommand{\hide}[1]{}\hide{\def\K{3} \[ x \]}
\verb|\def\K{3}| \lstinline{\[} \mintinline{tex}|\[| \url{a%b} \string\[ \typeout{\[}
\begin{lstlisting}\def\K{3} \[ x \] % \end{lstlisting}
\excludecomment{old}\begin{old}\gdef\K{3} \[ x \]\end{old}
\newenvironment{old}{\comment}{\endcomment}\begin{old} \[ x \]\end{old}
\NewEnviron{old}{}\begin{old} \[ x \]\end{old}
\NewDocumentEnvironment{old}{+b}{}{}\begin{old} \[ x \]\end{old}
\DefineVerbatimEnvironment{code}{Verbatim}{}\begin{code} \[ x \]\end{code}
\documentclass{article}\title{\[ x \]}\begin{document}
\ifpdf\def\J{3}\fi \catcode`\!=13 \def!{3}
{\catcode`\2=13 }
\def\a{\ifpdf\a\a\fi}\a
\SI{\K}{m} \setlength{\parskip}{\K pt} $\K \defeq \K \setminus \K$
"""
PUTS_IN_DOUBT = r"""
\ifpdf\def\K{3}\fi
\ifdim\textwidth>3cm \def\K{3}\else\def\K{4}\fi
\ifthenelse{\boolean{other}}{\def\K{3}}{}
\ifnum\value{page}>1 \newif\ifa\atrue\else\newif\ifa\fi \ifa\def\K{3}\fi
\ifpdf\def\set#1{\def\K{#1}}\fi \set3
\makeatletter\ifpdf\expandafter\@firstoftwo\else\expandafter\@secondoftwo\fi{\def\K{3}}{}
{\ifpdf\gdef\K{3}\else\def\K{3}\fi}
\usepackage{other}\ifdefined\something\def\K{3}\fi
\pgfmathsetmacro{\K}{1+2}
\renewcommandx{\K}[1][1=3]{#1}
\patchcmd{\K}{2}{3}{}{}
\mathchardef\K="0033
\StrLen{abc}[\K]
\ExplSyntaxOn \cs_set:Npn \K {3} \ExplSyntaxOff
\RenewDocumentCommand\K{e{^}}{3}
\whenever{x}{\def\K{3}}
\whenever{\gdef\K{3}}
\foreach \x in {1,2} {\xdef\K{\x}}
\newcount\n \loop\advance\n1 \ifnum\n=2 \def\K{3}\fi\ifnum\n<50 \repeat
\def\J{\def\K{3}}{\aftergroup\J}
\edef\K{\arabic{page}}
\expandafter\def\csname K\romannumeral\time\endcsname{3}
\catcode`\3=13 \def\K{3}
\mathcode`\2="0033
"""


@pytest.mark.parametrize(
    ("text", "printed"),
    [
        (line, printed)
        for block, printed in ((MAKES_THREE, "3"), (LEAVES_TWO, "2"), (PUTS_IN_DOUBT, "?"))
        for line in lines(block)
    ],
)
def test_only_the_equation_that_uses_a_macro_feels_it(text, printed):
    assert shown(rf"\newcommand\K{{2}}{text}" + "\n" + r"\[ \K \] \[ y \]") == [printed, "y"]


@pytest.mark.parametrize(
    ("text", "printed"),
    [
        (r"\def\K{12} \[ \frac\K3 \]", [r"\frac{12}3"]),
        (r"\providecommand\alpha{2} \[ \alpha \]", [r"\alpha"]),
        (r"\let\a\alpha \let\alpha\beta \let\beta\a \[ \alpha\beta \]", [r"\beta\alpha"]),
        (r"\DeclareMathSymbol{\alpha}{0}{letters}{12} \[ \alpha \] \[ \beta \]", ["?", r"\beta"]),
        (r"\newcommand\S{2} \[ \S \]", ["?"]),
        (
            r"\DeclarePairedDelimiter\abs|| \[ \abs*{x} \abs[\big]y \]",
            [r"\left|x\right|\left|y\right|"],
        ),
        (r"\def\K{2}\begin{align*} \def\K{3} \K &= \K \end{align*}", ["3&=2"]),
        (r"\def\K{\ifmmode1\else2\fi} \[ \K \text{\K} \]", [r"1\text{2}"]),
        (r"\newenvironment{e}{\equation}{\endequation} \begin{e} x \end{e}", ["x"]),
        (r"\begin{align*} a &= b \intertext{and} c &< d \end{align*}", ["a&=b", "c&<d"]),
        (r"\ifpdf \[ a \] \fi \[ b \ifpdf c \fi \] \[ d \ifpdf\fi \]", ["?", "?", "d"]),
        (r"\ifpdf\def\be{\[}\def\ee{\]}\fi \be a \ee \[ b \]", ["?", "b"]),
        (r"\[ a \] \ifpdf\end{document}\fi \[ b \]", ["a", "?"]),
        ("\\endinput \\[ a \\]\n\\[ b \\]", ["a"]),
        ("\\[ a \\]\\ifpdf\\endinput\\fi\n\\[ b \\]", ["a", "?"]),
        (r"\setbox0\vbox{\[ a \]} \[ b \]", ["?", "b"]),
        (
            "\\begin{filecontents}{a.tex}\n\\[ a \\]\n\\end{filecontents} \\[ b \\] \\input{a}",
            ["b", "a"],
        ),
    ],
)
def test_displays(text, printed):
    assert shown(text) == printed


def test_an_unreadable_equation_names_the_cause():
    text = "\\ifpdf\\def\\K{2}\\fi\n" + MARK + r"\[ a + a = \K a \]"
    (finding,) = ramp_sym.verify_text(text).equations
    assert finding.verdict == "unreadable"
    assert r"the meaning of \K depends on \ifpdf on line 1" in finding.reason


FILES = {
    "a.tex": r"\[ a \]",
    "b.tex": "\\[ b \\]\\endinput\n\\[ c \\]",
    "in/part.tex": r"\input{a} \subimport{deep/}{a}",
    "in/a.tex": r"\[ i \]",
    "in/deep/a.tex": r"\[ d \]",
    "sub.tex": r"\documentclass[paper]{subfiles}\def\K{1}\begin{document}\[ \K \]\def\K{3}\end{document}\[ z \]",
    "own.sty": r"\def\k@{2}\DeclareOption{big}{\def\k@{3}}\ProcessOptions\newcommand\K{\k@}",
    "house.cls": r"\LoadClass{article}\RequirePackage{own}\def\equation{$$\@eqnnum}\def\J{\@inner2}",
    "endless.sty": r"\def\K{2}\def\a{\a}\a",
}


@pytest.fixture
def project(tmp_path):
    for name, text in FILES.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    return tmp_path


@pytest.mark.parametrize(
    ("text", "printed"),
    [
        (r"\def\n{b}\input\n \input{a}", "ba"),
        (r"\includeonly{b}\include{a}\include{b}", "b"),
        (r"\import{in/}{part}\input{a}", "ida"),
        (r"\InputIfFileExists{a}{\[ y \]}{\[ n \]}\InputIfFileExists{x}{}{\[ n \]}", "yan"),
        (ARTICLE + r"\def\K{2}\begin{document}\subfile{sub}\[ \K \]", "22"),
        (r"\usepackage{amsmath,own}\[ \K \]", "2"),
        (r"\usepackage[big]{own}\usepackage{own}\[ \K \]", "3"),
        (
            r"\documentclass[big]{house}\begin{document}\begin{equation}\K\end{equation}\[ \J \]",
            "3?",
        ),
    ],
)
def test_files(project, text, printed):
    assert "".join(shown(text, project)) == printed


@pytest.mark.parametrize(
    ("text", "warning", "printed"),
    [
        (r"\input{figure} \[ a \] \[ \input{figure} b \]", "line 1: .*cannot find figure", "a?"),
        (r"\usepackage{endless} \[ \K \] \[ a \]", "endless is not read to its end", "?a"),
        (r"\newcommand\beta{2} \[ \beta \]", "beta exists", r"\beta"),
        (r"\[ a \] \iffalse \[ b \]", "has no .fi", "a"),
    ],
)
def test_what_is_passed_over_is_a_warning(project, text, warning, printed):
    with pytest.warns(ManuscriptWarning, match=warning):
        assert "".join(shown(text, project)) == printed


@pytest.mark.parametrize(
    "text",
    [r"\csname" * 5000, r"\number" * 5000, r"\expandafter\a" * 5000, r"\the\numexpr" + "(" * 5000],
    ids=lambda text: text[:12],
)
def test_deep_nesting_is_refused(text):
    with pytest.raises(InputError, match="limit"):
        shown(text)


@pytest.mark.filterwarnings("ignore::ramp_sym.errors.ManuscriptWarning")
def test_a_damaged_program_is_read_or_refused():
    random, read = Random(0), 0
    pieces = re.findall(r"\\[A-Za-z@]+|.", MAKES_THREE + LEAVES_TWO + PUTS_IN_DOUBT)
    for seed in range(150):
        words = re.findall(r"\\[A-Za-z]+|.", Program(seed).text)
        for _ in range(4):
            start = random.randrange(len(pieces))
            words.insert(random.randrange(len(words)), " ".join(pieces[start : start + 3]))
        with suppress(InputError):
            shown("".join(words))
            read += 1
    assert read > 50


OBEYED = """
% ramp_sym: identity
% rampsym: identity
% Ramp-Sym : identity
%% ramp-sym: identity
% ramp sym: identity
% ramp-sim: identity
% ramp-sym identity
% ramp–sym: identity
% ramp-sym： identity
%\u00a0ramp-sym:\u00a0identity
% rmap-sym: identity
"""
REPORTED = """
% to do, ramp-sym: identity
% % ramp-sym: identity
% ramp_sym: identty
% Ramp-Sym: a tool for algebra
% ramp-sym functions well
"""
PROSE = """
% checked with ramp-sym
% ramp-sym is a tool
% ramp-sym
% the ramp starts at mu
"""


@pytest.mark.parametrize(
    ("comment", "verdict", "reported"),
    [(comment, "refuted", False) for comment in lines(OBEYED)]
    + [(comment, "skipped", True) for comment in lines(REPORTED)]
    + [(comment, "skipped", False) for comment in lines(PROSE)],
)
def test_a_comment_that_is_nearly_a_mark(comment, verdict, reported):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        audit = ramp_sym.verify_text(f"{MARK}\\[ a = a \\]\n{comment}\n\\[ a + a = 3a \\]")
    assert audit.equations[1].verdict == verdict
    assert ["the text: line 3: " in str(w.message) for w in caught] == [True] * reported


def test_a_near_mark_with_no_equation_is_only_a_warning():
    with pytest.warns(ManuscriptWarning, match="line 3: .*no displayed equation follows"):
        audit = ramp_sym.verify_text(MARK + "\\[ a = a \\]\n% rampsym: identity\n")
    assert audit.equations[0].verdict == "proved"
