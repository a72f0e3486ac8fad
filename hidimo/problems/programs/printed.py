"""Numbers as Fortran, MATLAB, NumPy, R and PowerShell print them."""

import re

from hidimo.problems.programs.logs import ProgramError

# Fortran writes D or Q for E, and drops the letter before an exponent of three digits.
NUMBER = r"(?i:[+-]?(?:(?:\d+\.?\d*|\.\d+)(?:[edq][+-]?\d+|(?<=\d\d)[+-]\d{3}\b)?|inf(?:inity)?\b|nan\b))"
_WRAPPERS = re.compile(
    r"^\s*\[\d+\](?=\s+[^\s\[])"  # R's index
    r"|,?\s*\b(dtype|grad_fn|device|requires_grad)=[^,)]+"
    r"|\b(np\.|numpy\.)?(float\d\d|int\d\d|array|tensor)\(|[\[\]()\"]"
)
_SCALE = re.compile(r"^[ \t]*\d[\d.]*e[+-]\d+[ \t]*\*[ \t]*$", re.IGNORECASE | re.MULTILINE)
_COLUMNS = re.compile(r"\s*Columns? \d+( (through|and) \d+)?:?\s*")
_RULE = re.compile(r"[\s|+]*[-=_]{2}[-=_\s|+:]*|[,;\s]+")


def number(word: str, decimal: str | None = None) -> float | None:
    word = word.strip().replace(",", ".") if decimal == "," else word.strip()
    if word in ("None", "null", "NA", "--"):
        return float("nan")
    if not re.fullmatch(NUMBER, word, re.ASCII):
        return None
    return float(re.sub(r"(?<=[\d.])(?:[dDqQ]|(?=[+-]))", "e", word))


def numbers(line: str, decimal: str | None = None) -> list[float] | None:
    """The numbers of a line that holds nothing else."""
    values: list[float] = []
    for word in filter(
        None, re.split(r"[\s;|]+" if decimal == "," else r"[\s,;|]+", _WRAPPERS.sub(" ", line))
    ):
        repeated = re.fullmatch(r"([1-9]\d{0,3})\*(.+)", word)  # Fortran's 2*0.5
        if (value := number(repeated[2] if repeated else word, decimal)) is None:
            return None
        values += [value] * (int(repeated[1]) if repeated else 1)
    return values


def significant_lines(text: str) -> list[str]:
    """The lines without blank ones, the rule under a table's header, and MATLAB's "Columns 1 through 6"."""
    lines = (line.strip() for line in text.split("\n")[-20_000:])
    return [
        line
        for line in lines
        if line and not _COLUMNS.fullmatch(line) and (line == "--" or not _RULE.fullmatch(line))
    ]


def refuse_scaled(text: str, position: int) -> None:
    """Refuse the number at this position if MATLAB printed it below a common scale factor, or is that."""
    end = text.find("\n", position)
    for line in reversed(significant_lines(text[max(position - 100_000, 0) : end if end >= 0 else None])):
        if _SCALE.fullmatch(line):
            raise ProgramError(
                f"The program's numbers follow the scale line {line!r}, and have lost digits to it. "
                "Print them in full, as with MATLAB's fprintf('%.17g\\n', values)"
            )
        if numbers(line) is None:
            return
