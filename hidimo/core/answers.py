"""Reading an objective's answer, in any of its forms, as numbers and further outputs."""

import difflib
import math
import os
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from hidimo.core import labels
from hidimo.core.arrays import Floats
from hidimo.core.errors import InputError
from hidimo.core.problem import Problem

OBJECTIVE = "The objective returned"
_MOST_ENTRIES = 10_000  # of an array that is kept as an output


class Answers(NamedTuple):
    """Objectives and constraints, (n, n_obj + n_con), with NaN for what is missing; and by row, the rest."""

    values: Floats
    outputs: dict[int, dict[str, Any]]
    faults: dict[int, str]  # why a value is missing, where that is known
    withheld: set[int]  # the rows for which a value was None or left out, rather than NaN


def read_answers(problem: Problem, answer: Any, count: int | None, source: str) -> Answers:
    """Read the answer for `count` points, or for a lone point if that is None. Never reshapes."""
    if (values := _plain_values(problem, answer, count)) is not None:
        return Answers(values, {}, {}, set())
    answers = Answers(np.full((count or 1, problem.n_obj + problem.n_con), np.nan), {}, {}, set())
    if count is None or not isinstance(answer, list | tuple) or not _is_one_for_each(problem, answer, count):
        _Reader(problem, answers, count, 0, source).read(answer)
    else:
        for row, each in enumerate(answer):
            _Reader(problem, answers, None, row, source).read(each)
    return answers


def _plain_values(problem: Problem, answer: Any, count: int | None) -> Floats | None:
    """A short cut for floats of the right shape, since an objective may take only microseconds."""
    if not problem.n_con:
        return _plain_table(answer, count, problem.n_obj)
    if type(answer) is not tuple or len(answer) != 2:
        return None
    f, g = _plain_table(answer[0], count, problem.n_obj), _plain_table(answer[1], count, problem.n_con)
    return None if f is None or g is None else np.concatenate([f, g], axis=1)


def _plain_table(answer: Any, count: int | None, width: int) -> Floats | None:
    if type(answer) in (tuple, list):
        plain = all(isinstance(each, float) for each in answer)
    else:
        plain = isinstance(answer, float) or (type(answer) is np.ndarray and answer.dtype == float)
    if not plain:
        return None
    table, rows = np.array(answer), () if count is None else (count,)
    fits = table.shape == (*rows, width) or (width == 1 and table.shape == rows)
    return table.reshape(-1, width) if fits else None


def _is_one_for_each(problem: Problem, answer: list[Any] | tuple[Any, ...], count: int) -> bool:
    """Whether this lists an answer for each point, such as a dict or a pair `(f, g)`."""
    if len(answer) != count or (problem.n_con and isinstance(answer, tuple)):
        return False
    given = [each for each in answer if not _is_nothing(each)]
    if problem.n_con:
        return all((isinstance(each, tuple) and len(each) == 2) or _is_record(each) for each in given)
    return len(given) < count or any(map(_is_record, given))


def _is_record(answer: Any) -> bool:
    plain = isinstance(answer, float | list | np.ndarray) or hasattr(answer, "columns")
    return not plain and labels.fields_of(answer) is not None


def _is_nothing(answer: Any) -> bool:
    """Whether this says nothing at all: None, an empty collection, or one value that is missing."""
    if isinstance(answer, float | complex):
        return not math.isfinite(answer.real) or bool(answer.imag)
    if isinstance(answer, list | tuple | str | Mapping):
        return not len(answer)
    missing = answer is None or answer is np.ma.masked or type(answer).__name__ == "NAType"
    return missing or 0 in getattr(answer, "shape", ())


class _Reader:
    """Fills `count` rows of `answers`, or only the row `first` if that is None."""

    def __init__(
        self, problem: Problem, answers: Answers, count: int | None, first: int, source: str
    ) -> None:
        self._problem, self._answers, self._source = problem, answers, source
        self._shape = () if count is None else (count,)
        self._rows = range(first, first + (count or 1))
        self._values = answers.values[first : self._rows.stop]

    def read(self, answer: Any) -> None:
        problem = self._problem
        if _is_nothing(answer) and (answer is None or not self._shape or self._source == OBJECTIVE):
            self._blame(f"{self._source} {answer!r:.60}")
        elif self.by_name(answer, problem.objective_names + problem.constraint_names, 0):
            return
        elif not problem.n_con:
            self._by_position(answer, problem.n_obj, 0, "n_obj")
        elif isinstance(answer, tuple | list) and len(answer) == 2:
            parts = (problem.objective_names, 0, "n_obj"), (problem.constraint_names, problem.n_obj, "n_con")
            for part, (names, start, setting) in zip(answer, parts, strict=True):
                self._note_withheld(part)
                if _is_nothing(part):
                    self._blame(f"{self._source} {part!r:.60}")
                elif not self.by_name(part, names, start):
                    self._by_position(part, len(names), start, setting)
        else:
            raise InputError(
                f"{self._source} {answer!r:.60}, but with n_con={problem.n_con} a pair (f, g) "
                "or a dict by name is expected."
            )

    def by_name(self, answer: Any, names: list[str], start: int) -> bool:
        """Read a labelled answer. False if it has no labels, or none that could mean anything."""
        if type(answer) is tuple or (type(answer) is np.ndarray and not answer.dtype.names):
            return False
        if self._shape and labels.is_series(answer):
            self._refuse_shuffled(answer)
            return False
        if self._shape and isinstance(answer, list) and any(map(_is_record, answer)):
            readers = [_Reader(self._problem, self._answers, None, row, self._source) for row in self._rows]
            if len(answer) != len(readers):
                raise InputError(f"{self._source} {len(answer)} answers for {len(readers)} points.")
            read = (
                _is_nothing(each) or reader.by_name(each, names, start)
                for reader, each in zip(readers, answer, strict=True)
            )
            return all(read)
        if hasattr(answer, "columns") and not self._shape and hasattr(answer, "iloc") and len(answer) == 1:
            answer = answer.astype(object).iloc[0]
        self._refuse_shuffled(answer)
        if (fields := labels.fields_of(answer)) is None:
            return False
        if isinstance(answer, Mapping):
            fields = self._spelled_out(fields, names)
        keys = labels.matched(names, fields)
        unnamed = not self._problem.has_named_answers or len(names) == len(fields) == 1
        if not any(keys) and not isinstance(answer, Mapping) and (unnamed or isinstance(answer, tuple)):
            return False
        for column, (name, key) in enumerate(zip(names, keys, strict=True), start):
            self._note_withheld(fields.get(key or ""))
            if key is None:
                self._miss(
                    name, [each for each in fields if each not in keys], keys, isinstance(answer, Mapping)
                )
            elif not _is_nothing(fields[key]):
                self._by_position(fields[key], 1, column, repr(key))
        for key in (key for key in fields if key not in keys):
            self._keep(key, fields[key])
        return True

    def _spelled_out(self, fields: dict[str, Any], names: list[str]) -> dict[str, Any]:
        """Replace the keys `f` and `g`, which list all objectives and all constraints, by their names."""
        for key, listed in (("f", self._problem.objective_names), ("g", self._problem.constraint_names)):
            if key in fields and key not in names and listed and listed[0] in set(names) - set(fields):
                self._note_withheld(fields[key])
                table = self._table(fields.pop(key), len(listed), repr(key))
                fields |= dict(zip(listed, table.T if self._shape else table[0], strict=True))
        return fields

    def _miss(self, name: str, others: list[str], keys: list[str | None], is_dict: bool) -> None:
        """A name without a value fails the evaluation, unless it is surely a slip, which is refused."""
        fault = f"{self._source} no {name!r}" + (f", only {others!r:.120}" if others else "")
        skipped = self._problem.n_con and all(keys[-self._problem.n_con :])
        slip = difflib.get_close_matches(name, others, cutoff=0.75) or not is_dict
        if slip or not (skipped or (self._problem.has_named_answers and self._source == OBJECTIVE)):
            raise InputError(f"{fault}. Use the problem's objective_names and constraint_names as labels.")
        self._blame(fault)

    def _note_withheld(self, part: Any) -> None:
        each = part if self._shape and isinstance(part, list) else [part] * len(self._rows)
        self._answers.withheld.update(row for row, one in zip(self._rows, each, strict=False) if one is None)

    def _refuse_shuffled(self, answer: Any) -> None:
        index = list(answer.index) if self._shape and hasattr(answer, "iloc") else []
        if index != list(range(len(index))) and set(index) == set(range(len(index))):
            raise InputError(
                f"{self._source} rows whose index is shuffled. Call sort_index() if it numbers the points, "
                "or reset_index(drop=True) if the rows are in their order."
            )

    def _by_position(self, answer: Any, width: int, start: int, setting: str) -> None:
        self._values[:, start : start + width] = self._table(answer, width, setting)

    def _table(self, answer: Any, width: int, setting: str) -> Floats:
        expected = (*self._shape, width)
        if answer is None:
            return np.full((len(self._rows), width), np.nan)
        if self._shape and isinstance(answer, list):  # None in place of a row marks that point as failed
            shape = next((np.shape(_numbers(row)) for row in answer if row is not None), (width,))
            answer = [np.full(shape, np.nan) if row is None else row for row in answer]
        try:
            table = np.asarray(_numbers(answer))
            if table.dtype.kind == "c":
                for row in np.flatnonzero(table.imag.reshape(len(self._rows), -1).any(axis=1)):
                    self._answers.faults[self._rows[row]] = f"{self._source} a complex number"
                table = np.where(table.imag, np.nan, table.real)
            table = table.astype(float, copy=False)
        except (TypeError, ValueError, OverflowError):
            raise InputError(
                f"{self._source} {answer!r:.60}, but real numbers of shape {expected} are expected."
            ) from None
        if table.shape != expected and not (width == 1 and table.shape == self._shape):
            wanted = (
                f"with {setting}={width} shape {expected}"
                if setting[0] == "n"
                else f"for {setting} shape {self._shape}"
            )
            raise InputError(f"{self._source} shape {table.shape}, but {wanted} is expected.")
        return table.reshape(-1, width)

    def _keep(self, key: str, value: Any) -> None:
        per_row = bool(self._shape) and not isinstance(value, str | Mapping) and hasattr(value, "__len__")
        per_row = per_row and getattr(value, "ndim", 1) > 0 and len(value) == len(self._rows)
        for row, each in zip(self._rows, value if per_row else [value] * len(self._rows), strict=True):
            self._answers.outputs.setdefault(row, {})[key] = _plain(each)

    def _blame(self, fault: str) -> None:
        for row in self._rows:
            self._answers.faults.setdefault(row, fault)


def _numbers(answer: Any) -> Any:
    """Prepare an answer for NumPy, which reads a masked value as 0 and refuses a tensor with gradients."""
    if isinstance(answer, float | int):
        return answer
    if isinstance(answer, list | tuple):
        return [
            np.nan if not isinstance(each, float | complex) and _is_nothing(each) else _numbers(each)
            for each in answer
        ]
    if hasattr(answer, "detach"):
        tensor = answer.detach().cpu()
        return (tensor if tensor.is_complex() else tensor.double()).numpy()
    if isinstance(answer, np.ma.MaskedArray):
        return np.where(np.ma.getmaskarray(answer), np.nan, answer.data)
    array = np.asarray(answer)
    return _numbers(array.tolist()) if array.dtype == object and array.ndim else array


def _plain(value: Any) -> Any:
    """An output as JSON holds it. One that is not finite becomes None, and a large array its shape."""
    if math.prod(shape := getattr(value, "shape", ())) > _MOST_ENTRIES:
        return f"an array of shape {tuple(shape)}"
    value = value.tolist() if hasattr(value, "tolist") and not isinstance(value, type) else value
    if isinstance(value, Mapping):
        return {str(key): _plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    if isinstance(value, str | int | float):
        return None if isinstance(value, float) and not math.isfinite(value) else value
    if value is None or type(value).__name__ == "NAType":
        return None
    return os.fsdecode(value) if isinstance(value, os.PathLike) else f"{value!s:.1000}"
