"""Macros for pieces of a formula, defined beside decoys that TeX would not use."""

# NAME must come to mean BODY, and never the decoy 7.
_DEFINITIONS = (
    r"\newcommand{NAME}{BODY}",
    r"\newcommand{NAME}{BODY}",
    r"\newcommand*NAME{BODY}",
    r"\defNAME{BODY}",
    r"\newcommand{NAME}{\ensuremath{BODY}}",
    r"\newcommand{NAME}{7}\renewcommand{NAME}{BODY}",
    r"\newcommand{NAME}{BODY}\providecommand{NAME}{7}",
    r"\newcommand{NAME}{BODY} % \renewcommand{NAME}{7}",
    r"\newcommand{NAME}{BODY}{\renewcommand{NAME}{7}}",
    r"\defNAME{BODY}\begingroup\defNAME{7}\endgroup",
    r"\defNAME{BODY}\begin{figure}\defNAME{7}\end{figure}",
    r"\defNAME{7}{\gdefNAME{BODY}}",
    r"\defNAMEold{BODY}\letNAMENAMEold\defNAMEold{7}",
    r"\defNAME{NAMEinner}\defNAMEinner{BODY}",
    r"\iftrue\defNAME{BODY}\else\defNAME{7}\fi",
    r"\iffalse\defNAME{7}\else\defNAME{BODY}\fi",
    r"\ifnum1>2 \defNAME{7}\else\defNAME{BODY}\fi",
    r"\defNAME{BODY}\ifdefinedNAME\else\defNAME{7}\fi",
    r"\newif\ifFLAG\FLAGtrue\ifFLAG\defNAME{BODY}\else\defNAME{7}\fi",
    r"\newif\ifFLAG\defNAME{BODY}\ifFLAG\defNAME{7}\fi",
)


class Macros:
    def __init__(self, rng):
        self.rng, self.lines = rng, []

    def _name(self):
        return "my" + "".join(chr(ord("a") + int(digit)) for digit in str(len(self.lines)))

    def standing_for(self, text):
        name, way = self._name(), self.rng.choice(_DEFINITIONS)
        if "ensuremath" in way and text.startswith("-"):
            way = _DEFINITIONS[0]
        way = way.replace("NAME", f"\\{name}").replace("FLAG", f"{name}flag")
        self.lines.append(way.replace("BODY", text))
        return f"\\{name} "

    def with_arguments(self, template, *arguments):
        """A use of a new macro whose body is `template`, with #1 and #2."""
        name, count = "\\" + self._name(), len(arguments)
        braced, way = [f"{{{argument}}}" for argument in arguments], self.rng.random()
        if way < 0.3:
            parameters = "".join(f"#{i + 1}" for i in range(count))
            self.lines.append(f"\\def{name}{parameters}{{{template}}}")
        elif way < 0.5 and count == 2 and "]" not in arguments[0]:
            given = self.rng.random() < 0.5
            default = "7" if given else arguments[0]
            self.lines.append(f"\\newcommand{{{name}}}[2][{default}]{{{template}}}")
            braced[0] = f"[{arguments[0]}]" if given else ""
        else:
            self.lines.append(f"\\newcommand{{{name}}}[{count}]{{{template}}}")
        return name + "".join(braced)
