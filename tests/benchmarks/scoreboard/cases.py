"""What is measured: the problems, their budgets, and who runs on each."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import numpy as np

import hidimo
from hidimo import problems
from hidimo.solvers import Nsga2
from hidimo.strategies import Lamoo, Remo
from tests.benchmarks.scoreboard.methods import PYCMA, Method, evox, ours, pymoo

AUTO, REMO, NONE = ours("auto"), ours("remo"), ours("none")
GUIDED, MULTIFORM, ANOVA = ours("psl_guided"), ours("multiform"), ours("anova")
FOR_ONE = PYCMA, pymoo("GA"), evox("CSO"), evox("JaDE")
FOR_TWO = pymoo("NSGA-II"), evox("NSGA-II")
FOR_MANY = *FOR_TWO, pymoo("NSGA-III"), pymoo("RVEA")
FOR_FEW_EVALUATIONS = pymoo("NSGA-II", 10), pymoo("NSGA-II", 20), pymoo("SMS-EMOA", 10), evox("NSGA-II", 10)
VOLUME, GAP = "normalized_hypervolume", "log_hypervolume_difference"


@dataclass(frozen=True)
class Case:
    """One problem at one budget.

    Attributes:
        make: Builds the problem. It takes the seed, which draws the instance where there are several.
        meant: Our method for this kind of problem, chosen by its assumptions and not by its score.
        published: By label, the figure of the paper whose setting that row repeats.
    """

    name: str
    make: Callable
    budget: int
    indicator: str
    meant: Method
    peers: tuple
    others: tuple = ()
    published: dict = field(default_factory=dict)
    seeds: int = 3

    @property
    def methods(self):
        return list(dict.fromkeys([AUTO, self.meant, REMO, NONE, *self.others, *self.peers]))


def _fixed(function, *arguments):
    return lambda seed: function(*arguments)


def _generated(instance, structure, n_var, n_obj, seed):
    """Without the objectives' scales and shifts, so that the best value is 0 and a front's extent is 1."""
    whole = problems.generated(instance, structure, n_var, n_obj, hazard="none")
    known, reference = whole.reference, None
    if n_obj > 1:
        reference = hidimo.Reference(1.1 * (known.front - known.origin) / (known.point - known.origin))
    box = whole.lower, whole.upper
    return hidimo.Problem(whole.objective.excess, *box, n_obj=n_obj, vectorized=True, reference=reference)


def _generated_case(instance, structure, n_var, n_obj, meant):
    make = partial(_generated, instance, structure, n_var, n_obj)
    peers = {1: FOR_ONE, 2: FOR_TWO}.get(n_obj, FOR_MANY)
    return Case(f"generated, {structure}", make, 5000, "igd" if n_obj > 1 else "best", meant, peers)


def _hidden_zdt(name, make, published):
    return Case(name, make, 3000, VOLUME, REMO, FOR_TWO, (MULTIFORM,), published)


def _small(make, published):
    reference = make().reference
    strategy = Lamoo(reference_point=reference.point, cp=0.1 * reference.volume)
    told = ours("lamoo + bayes, told the reference point", strategy, "bayes")
    meant, peers = ours("lamoo + bayes"), FOR_FEW_EVALUATIONS
    return Case(make.__name__, _fixed(make), 100, GAP, meant, peers, (told,), {told.label: published})


def _low_rank(function, n_var, budget, published):
    make = partial(problems.low_rank, function, n_var)
    others = (ours("none + de"),)
    return Case(function, make, budget, "best", MULTIFORM, FOR_ONE, others, published)


_PSL, _PSL_OF_50, _WOF = ours("psl"), ours("psl, population 50", "psl", Nsga2(50)), ours("wof")

# Family: the page of the method that goes with it, and its cases.
FAMILIES = {
    "ZDT: plain, rotated and epsilon": (
        "methods/remo.md",
        Case(
            "zdt1", _fixed(problems.zdt, 1, 30), 10_000, "igd", NONE, (*FOR_TWO, pymoo("SMS-EMOA")), seeds=5
        ),
        _hidden_zdt("zdt3_rotated", partial(problems.zdt_rotated, 3), {"remo": 0.8289, "none": 0.4248}),
        _hidden_zdt("zdt1_epsilon", _fixed(problems.zdt_epsilon, 1), {"remo": 0.4308, "none": 0.2681}),
    ),
    "DTLZ2": (
        "methods/solvers.md",
        Case("dtlz2", _fixed(problems.dtlz2, 12, 3), 10_000, "igd", ours("none + nsga3"), FOR_MANY, seeds=5),
        Case("dtlz2_rotated", partial(problems.dtlz2_rotated, 2000), 5000, "igd", MULTIFORM, FOR_TWO),
    ),
    "Low rank, one objective": (
        "methods/multiform.md",
        _low_rank("ackley", 5000, 50_000, {"multiform": 0.0303, "none + de": 4.00}),
        _low_rank("rastrigin", 1000, 10_000, {}),
    ),
    "SMOP: sparse optima": (
        "methods/psl.md",
        Case("smop1", _fixed(problems.smop, 1), 100_000, "igd", GUIDED, FOR_TWO, (_PSL,), {"psl": 0.011507}),
        Case("smop7, shuffled", partial(problems.smop, 7, shuffle=True), 10_000, "igd", GUIDED, FOR_TWO),
    ),
    "LSMOP: dense optima": (
        "methods/rivals.md",
        Case("lsmop1, shuffled", partial(problems.lsmop, 1, shuffle=True), 10_000, "igd", _WOF, FOR_TWO),
        Case("lsmop4, shuffled", partial(problems.lsmop, 4, shuffle=True), 10_000, "igd", _WOF, FOR_TWO),
    ),
    "Applications on their default data": (
        "applications.md",
        Case(
            "signal_reconstruction",
            problems.signal_reconstruction,
            20_000,
            VOLUME,
            GUIDED,
            FOR_TWO,
            (_PSL_OF_50,),
            {_PSL_OF_50.label: 0.32374},
        ),
        Case("community_detection", problems.community_detection, 5000, VOLUME, GUIDED, FOR_TWO),
        Case("svm_tuning", problems.svm_tuning, 2000, "best", MULTIFORM, FOR_ONE),
    ),
    "Blocks of objectives": (
        "methods/anova.md",
        Case("anova1", _fixed(problems.anova_benchmark, 1), 700, "igd_plus", ANOVA, FOR_MANY, seeds=5),
        Case("anova2", _fixed(problems.anova_benchmark, 2), 5000, "igd_plus", ANOVA, FOR_MANY),
    ),
    "Small and expensive": (
        "methods/lamoo.md",
        _small(problems.branin_currin, -0.17),
        _small(problems.vehicle_safety, 0.10),
    ),
    "Generated": (
        "methods/auto.md",
        _generated_case(7001, "few", 1000, 3, ANOVA),
        _generated_case(7002, "sparse", 1000, 2, GUIDED),
        _generated_case(7003, "none", 200, 1, NONE),
    ),
}
CASES = [case for _, *cases in FAMILIES.values() for case in cases]


def sphere(n_var):
    optimum = np.random.default_rng(0).uniform(0.2, 0.8, n_var)
    return hidimo.Problem(
        lambda x: [(row - optimum) @ (row - optimum) for row in x], 0, 1, n_var, vectorized=True
    )


# The problems for timing. On them pymoo is spared its search for duplicates, which ours do not make.
TIMED = {"sphere": sphere, "zdt1": partial(problems.zdt, 1), "zdt1_epsilon": partial(problems.zdt_epsilon, 1)}
_quick = partial(pymoo, eliminate_duplicates=False)

# The same algorithm on both sides: the problem, our solver and the peers'.
SPEED = [
    ("zdt1", ours("none + nsga2"), _quick("NSGA-II"), evox("NSGA-II")),
    ("zdt1", ours("none + spea2"), _quick("SPEA2")),
    ("zdt1", ours("none + rvea"), _quick("RVEA")),
    ("zdt1", ours("none + nsga3"), _quick("NSGA-III")),
    ("zdt1", ours("none + moead"), pymoo("MOEA/D")),
    ("sphere", ours("none + ga"), _quick("GA")),
    ("sphere", ours("none + de"), pymoo("DE")),
    ("sphere", ours("none + cso"), evox("CSO")),
    ("sphere", ours("none + cmaes"), PYCMA),
]
SPEED_BUDGETS = {50: 3000, 5000: 1000}  # by the number of variables
SPEED_REPEATS = 3

GROWTH = {
    "zdt1_epsilon": (
        AUTO,
        REMO,
        ours("remo, hashing", Remo(embedding="hashing")),
        MULTIFORM,
        NONE,
        _quick("NSGA-II"),
        evox("NSGA-II"),
    ),
    "sphere": (AUTO, REMO, NONE, ours("none + lm_cma"), PYCMA, evox("CSO")),
}
GROWTH_BUDGETS = {1000: 3000, 10_000: 2000, 100_000: 1000, 1_000_000: 400}
MEMORY_LIMIT = 12  # GiB, for each process of the growth part
