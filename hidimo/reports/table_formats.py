"""A comparison as plain text, Markdown and LaTeX. A user's names stay text in each."""

import math
import re
import shutil
import unicodedata
from collections.abc import Callable, Sequence
from typing import NamedTuple


class Entry(NamedTuple):
    centre: str
    spread: str = ""
    runs: str = ""  # shown only where some are lacking
    sign: str = ""
    best: bool = False
    hint: str = ""


class TextTable(NamedTuple):
    title: str
    methods: list[str]
    rows: dict[str, list[Entry]]
    footer: dict[str, list[str]]
    notes: list[str]


_LATEX = {
    **{char: f"\\{char}" for char in "&%$#_{}"},
    **{char: f"{{{char}}}" for char in "[]*`"},
    **{char: f"${char}$" for char in "<>|"},
    **{"\\": r"\textbackslash{}", "^": r"\^{}", "~": r"\~{}", '"': "''", "ß": r"\ss{}", "ø": r"\o{}"},
    **{"−": "$-$", "≈": r"$\approx$", "±": r"$\pm$", "…": r"\dots{}", "ϑ": r"$\vartheta$"},
}
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0308\u030a\u030c\u0327", "`'^~\"rvc", strict=True))
_GREEK = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ"


def number_format(centres: Sequence[float | None]) -> Callable[[float], str]:
    """One format for a row: four digits, or up to eight where fewer would hide which is best."""
    values = [value for value in centres if value is not None]
    sizes = [abs(value) for value in values if value] or [1.0]
    fixed = min(sizes) >= 1e-3 and max(sizes) < 1e6
    leading = math.floor(math.log10(min(sizes)))
    forms = [f".{max(digits - 1 - leading, 0)}f" if fixed else f".{digits - 1}e" for digits in range(4, 9)]
    apart = (form for form in forms if len({format(value, form) for value in values}) == len(set(values)))
    form = next(apart, forms[0])
    return lambda value: format(value, form)


def text(sheet: TextTable) -> str:
    rows = _rows(sheet, lambda name: " ".join(name.split()), lambda centre: f"*{centre}", pad=" ")
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    room = shutil.get_terminal_size((120, 0)).columns - widths[0]
    step = max(room // (3 + max(widths[1:])), 1)  # methods that do not fit go into a further block
    lines = []
    for first in range(1, len(widths), step):
        block = slice(first, first + step)
        cells = ([row[0].ljust(widths[0]), *map(str.rjust, row[block], widths[block])] for row in rows)
        lines += [*("   ".join(each).rstrip() for each in cells), ""]
    best = ["*: the best of its row."] * any(entry.best for row in sheet.rows.values() for entry in row)
    return "\n".join([sheet.title, "", *lines, *best, *sheet.notes]).rstrip()


def markdown(sheet: TextTable) -> str:
    header, *body = _rows(sheet, _markdown_text, lambda centre: f"**{centre}**")
    lines = [f"| {' | '.join(row)} |" for row in (header, [":--", *["--:"] * len(sheet.methods)], *body)]
    notes = _markdown_text(" ".join(["The best of each row is bold.", *sheet.notes]))
    return "\n".join([_markdown_text(sheet.title), "", *lines, "", notes, ""])


def latex(sheet: TextTable) -> str:
    header, *body = _rows(sheet, _latex_text, lambda centre: rf"\textbf{{{centre}}}", _latex_number)
    lines = [" & ".join(row) + r" \\" for row in (header, *body)]
    count = 1 + len(sheet.rows)
    caption = _latex_text(" ".join([f"{sheet.title}. The best of each row is bold.", *sheet.notes]))
    return "\n".join(
        [
            *(
                r"\documentclass{article}",
                r"\usepackage{booktabs,graphicx}",
                r"\usepackage[margin=2cm]{geometry}",
                r"\begin{document}",
                "",
            ),
            *(r"\begin{table}", r"\centering", rf"\caption{{{caption}}}", r"\medskip"),
            r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
            rf"\begin{{tabular}}{{l{'r' * len(sheet.methods)}}}",
            *(r"\toprule", lines[0], r"\midrule", *lines[1:count]),
            *[r"\midrule"] * bool(sheet.footer),
            *(*lines[count:], r"\bottomrule", r"\end{tabular}}", r"\end{table}", "", r"\end{document}", ""),
        ]
    )


def _rows(
    sheet: TextTable,
    escape: Callable[[str], str],
    bold: Callable[[str], str],
    number: Callable[[str], str] = str,
    pad: str = "",
) -> list[list[str]]:
    def cell(entry: Entry) -> str:
        centre = bold(number(entry.centre)) if entry.best else number(entry.centre)
        return " ".join(filter(None, [centre, number(entry.spread), entry.runs, number(entry.sign) or pad]))

    return [
        ["problem", *(escape(method) + 2 * pad for method in sheet.methods)],
        *([escape(problem), *map(cell, row)] for problem, row in sheet.rows.items()),
        *([name, *(cell + 2 * pad for cell in row)] for name, row in sheet.footer.items()),
    ]


def _markdown_text(name: str) -> str:
    return re.sub(r"[\\`*\[\]<>|&~$]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", " ".join(name.split()))


def _latex_number(number: str) -> str:
    return "$+$" if number == "+" else _latex_text(number.replace("-", "−"))


def _latex_text(name: str) -> str:
    return "".join(map(_latex_character, " ".join(name.split())))


def _latex_character(char: str) -> str:
    """What pdflatex has no glyph for is written as its code point."""
    if char in _LATEX or (char.isascii() and char.isprintable()):
        return _LATEX.get(char, char)
    if char in _GREEK:
        name = unicodedata.name(char).split()[-1].replace("LAMDA", "LAMBDA")
        return f"$\\{name.lower() if char.islower() else name.title()}$"
    letter, *marks = list(unicodedata.normalize("NFD", char))
    if letter.isascii() and letter.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{letter}}}"
    return f"(U+{ord(char):04X})"
