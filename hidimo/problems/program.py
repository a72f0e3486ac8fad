"""Any program in any language as the objective. See docs/programs.md for what it reads and writes."""

import json
import os
import re
import shlex
import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from hidimo.core import checks
from hidimo.core.arrays import Floats
from hidimo.core.errors import InputError
from hidimo.core.problem import Problem
from hidimo.core.seeds import CURRENT_TRIAL, seed_of
from hidimo.problems.variable_table import with_variables
from hidimo.tables.table import csv_text


class ProgramError(Exception):
    """One failed evaluation."""


def command(
    command: str | Sequence[str],
    exchange: str = "stdin",
    format: str = "json",
    work_dir: str | os.PathLike[str] | None = None,
    keep: str = "never",
    variables: str | os.PathLike[str] | None = None,
    **settings: Any,
) -> Problem:
    """A problem that runs a program for each point, in a folder of its own and without a shell.

    Args:
        command: The program and its arguments. Those that name a file here are made absolute.
        exchange: "stdin" for standard input and output; "file" for `input.FORMAT` and `output.FORMAT`.
        format: How the point is written: "json", "csv" or "txt".
        work_dir: Where the evaluations' folders are made; by default the system's temporary folder.
        keep: Which of them stay: "never", "failed" or "always".
        variables: A CSV file of the variables; see `read_variables`.
        settings: The other arguments of `Problem`.
    """
    arguments = _arguments(command)
    title = next((Path(each).stem for each in arguments[1:] if os.path.isfile(each)), Path(arguments[0]).stem)  # noqa: PTH113
    problem = Problem(None, **{"name": title, **with_variables(variables, settings)})
    if problem.vectorized:
        raise InputError("A program gets one point at a time. Leave vectorized out.")
    problem.objective = _Program(
        problem,
        arguments,
        checks.choice("problem.exchange", exchange, ("stdin", "file")),
        checks.choice("problem.format", format, ("json", "csv", "txt")),
        None if work_dir is None else Path(work_dir).absolute(),
        checks.choice("problem.keep", keep, ("never", "failed", "always")),
    )
    return problem


def _arguments(command: str | Sequence[str]) -> list[str]:
    try:
        words = shlex.split(command) if isinstance(command, str) else [str(each) for each in command]
    except (ValueError, TypeError) as error:
        raise InputError(
            f"problem.command cannot be split into arguments ({error}). Give it as a list."
        ) from None
    program = words and (shutil.which(words[0]) or shutil.which(words[0], path="."))
    if not program:
        raise InputError(
            f"problem.command={command!r} does not start with a program that can be run. "
            "Check its path and permissions, or put its interpreter first."
        )
    return [str(Path(each).absolute()) if os.path.isfile(each) else each for each in (program, *words[1:])]  # noqa: PTH113


@dataclass(frozen=True, eq=False)
class _Program:
    problem: Problem
    arguments: list[str]
    exchange: str
    format: str
    work_dir: Path | None
    keep: str
    waits = True  # so `parallel` gives it threads

    def __call__(self, x: Floats) -> Any:
        if self.work_dir:
            self.work_dir.mkdir(parents=True, exist_ok=True)
        folder, failed = Path(tempfile.mkdtemp(prefix="hidimo-", dir=self.work_dir)), True
        try:
            values = self._values(self._run(self._written(x), folder))
            failed = not np.isfinite(values).all()
        except ProgramError as error:
            raise ProgramError(f"{error} (in {folder})" if self.keep != "never" else error) from None
        finally:
            if self.keep == "never" or (self.keep == "failed" and not failed):
                shutil.rmtree(folder, ignore_errors=True)
        f, g = np.split(values, [self.problem.n_obj])
        return (f, g) if self.problem.n_con else f

    def _written(self, x: Floats) -> str:
        values = [
            int(value) if whole else value
            for value, whole in zip(x.tolist(), self.problem.discrete, strict=True)
        ]
        if self.format == "txt":
            return "".join(f"{value!r}\n" for value in values)
        names = [self.problem.variable_name(j) for j in range(len(x))]
        if self.format == "json":
            return json.dumps(dict(zip(names, values, strict=True))) + "\n"
        return csv_text(names, [values])

    def _run(self, point: str, folder: Path) -> str:
        if self.exchange == "file":
            (folder / f"input.{self.format}").write_bytes(point.encode())
        # Files and not pipes: a daemon that the program leaves behind would hold a pipe open.
        with (
            tempfile.TemporaryFile() as given,
            (folder / "stdout.log").open("w+b") as out,
            (folder / "stderr.log").open("w+b") as err,
        ):
            given.write(point.encode() if self.exchange == "stdin" else b"")
            given.seek(0)
            trial = CURRENT_TRIAL.get()
            environment = {**os.environ, "HIDIMO_SEED": str(seed_of(*trial))} if trial else None
            code = subprocess.run(
                self.arguments, stdin=given, stdout=out, stderr=err, cwd=folder, env=environment, check=False
            ).returncode
        if code:
            said = (_text(folder / "stderr.log") or _text(folder / "stdout.log"))[-2000:]
            raise ProgramError(
                f"{said}\nExit code {code}: {said.splitlines()[-1] if said else 'no message'}".strip()
            )
        answer = folder / ("stdout.log" if self.exchange == "stdin" else f"output.{self.format}")
        if not answer.exists():
            raise ProgramError(f"The program wrote no {answer.name}")
        return _text(answer)

    def _values(self, text: str) -> Floats:
        """From the whole answer, or else from its last line, so that a program may log before it answers."""
        problem, count = self.problem, self.problem.n_obj + self.problem.n_con
        for candidate in (text, *text.splitlines()[-1:]):
            try:
                values = np.hstack(self._numbers(candidate)).astype(float)
            except (ValueError, TypeError, KeyError):
                continue
            if values.shape == (count,):
                return values
        raise ProgramError(
            f"The program answered {text[-200:]!r}, and {count} numbers are expected "
            f"(n_obj={problem.n_obj}, n_con={problem.n_con})"
        )

    def _numbers(self, text: str) -> list[Any]:
        if not text.startswith(("{", "[")):
            return [
                float(re.sub("[dD]", "e", word)) for word in re.split(r"[\s,;]+", text)
            ]  # Fortran writes 1D-3
        answer = json.loads(text)
        if isinstance(answer, list):
            return answer
        objectives = (
            ["f"]
            if "f" in answer and "f" not in self.problem.objective_names
            else self.problem.objective_names
        )
        constraints = ["g"] if "g" in answer else [f"g{k}" for k in range(self.problem.n_con)]
        return [answer[name] for name in (*objectives, *(constraints if self.problem.n_con else ()))]


def _text(path: Path) -> str:
    return path.read_bytes().decode("utf-8-sig", errors="replace").strip()
