"""What the adapter must know of pymoo: its names, its set-up, and where it leaks randomness."""

import contextlib
import copy
import importlib
import inspect
import pkgutil
import random
import re
import threading
import warnings
from functools import cache
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np

from hidimo.core import checks
from hidimo.core.arrays import Floats
from hidimo.core.errors import HidimoError, InputError, UnsuitableSolverError
from hidimo.core.space import Space
from hidimo.operators.lattice import simplex_lattice

HUGE = 1e30  # stands for infinity, which pymoo's arithmetic would turn into NaN

_GLOBALS = threading.RLock()


class RandomStateIsolation:
    """Within it, every random source that pymoo may use follows from one generator. All are put back.

    Some of pymoo's operators are called without the algorithm's generator and seed a new one from the
    system, and users' own operators often draw from numpy's global state or Python's.
    """

    def __init__(self, rng: np.random.Generator) -> None:
        self._rng, self._python = rng, random.Random(int(rng.integers(2**62))).getstate()
        self._numpy = np.random.MT19937(rng.integers(2**62))

    def __enter__(self) -> None:
        import pymoo.util
        from numpy.random import mtrand as legacy

        with contextlib.ExitStack() as undo:
            undo.enter_context(_GLOBALS)
            undo.enter_context(warnings.catch_warnings(action="ignore"))
            undo.callback(legacy.set_state, legacy.get_state(legacy=False))
            undo.callback(legacy.set_bit_generator, legacy.get_bit_generator())
            undo.callback(self._swap_python)
            undo.callback(setattr, pymoo.util, "np", np)
            legacy.set_bit_generator(self._numpy)
            self._swap_python()
            pymoo.util.np = SimpleNamespace(random=SimpleNamespace(default_rng=self._generator))
            self._undo = undo.pop_all()

    def __exit__(self, *error: object) -> None:
        self._undo.close()

    def _generator(self, seed: int | None = None) -> np.random.Generator:
        return self._rng if seed is None else np.random.default_rng(seed)

    def _swap_python(self) -> None:
        state, self._python = self._python, random.getstate()
        random.setstate(state)


def build(name: str, options: dict[str, Any], n_obj: int) -> Any:
    """The algorithm of this name or import path."""
    kind = _find(name)
    known = {key for base in kind.__mro__[:-1] for key in inspect.signature(base.__init__).parameters}
    for key in options:  # pymoo would swallow a misspelt one
        checks.choice(f"option of {kind.__name__}", key, sorted(known - {"self", "args", "kwargs"}))
    if "ref_dirs" in inspect.signature(kind).parameters and "ref_dirs" not in options:
        options["ref_dirs"] = simplex_lattice(n_obj, checks.whole("pop_size", options.pop("pop_size", 100)))
    try:
        arrays = {key: np.array(options[key], float) for key in ("ref_dirs", "ref_points") if key in options}
        return kind(**options | arrays)
    except Exception as error:
        raise InputError(f"pymoo cannot make {kind.__name__} ({error}). Mend solver.options.") from None


def checked(algorithm: Any) -> Any:
    from pymoo.core.algorithm import Algorithm

    if not isinstance(algorithm, Algorithm):
        raise InputError(
            f"solver.algorithm must be a pymoo algorithm, its name or its import path, got {algorithm!r:.60}."
        )
    if algorithm.problem is not None:
        raise InputError(f"This {type(algorithm).__name__} is already set up for a problem. Give a new one.")
    return algorithm


def home(algorithm: Any) -> str:
    """The module of the nearest class that is pymoo's own."""
    return next(base.__module__ for base in type(algorithm).__mro__ if base.__module__.startswith("pymoo."))


def set_up(algorithm: Any, space: Space, horizon: int, seed: int) -> Any:
    """A copy that is ready to be asked. It is told of the constraints unless it refuses them."""
    from pymoo.core.problem import Problem

    def refuse(*args: Any, **kwargs: Any) -> None:
        raise UnsuitableSolverError(
            f"{type(algorithm).__name__} calls the objective itself, not by ask and tell."
        )

    def attempt(n_con: int) -> Any:
        problem = Problem(space.dim, space.n_obj, n_con, xl=0.0, xu=np.maximum(space.levels - 1.0, 1.0))
        problem._evaluate = refuse  # noqa: SLF001 (the hook that pymoo 0.6 documents for its problems)
        return copy.deepcopy(algorithm).setup(problem, termination=("n_eval", horizon), seed=seed)

    try:
        return attempt(space.n_con)
    except AssertionError:
        return attempt(0)


def rehearse(algorithm: Any, space: Space, horizon: int) -> None:
    """Two steps on made-up values, so that what pymoo refuses is refused before any evaluation."""
    name, sampling = (
        type(algorithm).__name__,
        getattr(getattr(algorithm, "initialization", None), "sampling", None),
    )
    if isinstance(sampling, np.ndarray):
        raise InputError(f"{name} would read its starting points on the unit box. Give them to hidimo as x0.")
    rng = np.random.default_rng(0)
    try:
        trial = set_up(algorithm, space, horizon, seed=1)
        trial.callback = lambda algorithm: None  # the user's must not see made-up values
        for _ in range(2):
            if not len(individuals := as_population(infills := trial.ask())):
                break
            for each in individuals:
                set_values(each, rng.random(space.n_obj), -rng.random(trial.problem.n_ieq_constr))
            trial.tell(infills=infills)
    except HidimoError:
        raise
    except Exception as error:
        cause = " ".join(f"{type(error).__name__}: {error}".split())
        raise UnsuitableSolverError(f"pymoo's {name} fails on this problem ({cause:.200}).") from error


def as_population(infills: Any) -> Any:
    """Steady-state algorithms ask for a lone individual, and those that have ended for nothing."""
    from pymoo.core.population import Population

    if infills is None:
        return Population.empty()
    return infills if isinstance(infills, Population) else Population.create(infills)


def set_values(individual: Any, f: Floats, g: Floats) -> None:
    individual.F, individual.G, individual.CV = f, g, None
    individual.evaluated.update(("F", "G", "H"))


def _find(name: str) -> Any:
    from pymoo.core.algorithm import Algorithm

    if "." not in name and ":" not in name:
        paths = _catalogue()
        name = paths[checks.choice("solver.algorithm", _plain(name), paths)]
    try:
        kind = pkgutil.resolve_name(name)
    except Exception as error:  # pymoo raises a plain one for a missing library
        raise InputError(f"solver.algorithm {name!r} does not import ({error}).") from None
    if not (isinstance(kind, type) and issubclass(kind, Algorithm)):
        raise InputError(f"solver.algorithm {name!r} is not the class of a pymoo algorithm.")
    return kind


@cache
def _catalogue() -> dict[str, str]:
    """pymoo has no list of its algorithms, and importing them all takes seconds, so read their sources."""
    classes = {}
    for package in ("pymoo.algorithms.moo", "pymoo.algorithms.soo.nonconvex"):
        for path in sorted(Path(importlib.import_module(package).__path__[0]).glob("*.py")):
            for name, bases in re.findall(r"^class (\w+)\((.*)\):", path.read_text("utf-8"), re.MULTILINE):
                classes[name] = (f"{package}.{path.stem}.{name}", bases.split(",")[0])

    def is_algorithm(name: str) -> bool:
        return (
            is_algorithm(classes[name][1]) if name in classes else name.endswith(("Algorithm", "LocalSearch"))
        )

    return {_plain(name): path for name, (path, _) in sorted(classes.items()) if is_algorithm(name)}


def _plain(name: str) -> str:
    return re.sub(r"[\W_]", "", name).lower()
