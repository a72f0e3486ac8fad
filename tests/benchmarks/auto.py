"""`auto` with one set of defaults: on the papers' problems, on generated ones, part by part, and its cost."""

from tests.benchmarks import harness

# isort: split
import resource
from collections import defaultdict
from contextlib import ExitStack, contextmanager
from unittest.mock import patch

import numpy as np

import hidimo
from hidimo import problems
from hidimo.evaluation.dominance import loss
from hidimo.problems.benchmarks.generator import STRUCTURES
from hidimo.problems.benchmarks.subspace import Subspace
from hidimo.strategies.auto import constants
from hidimo.strategies.auto.allocator import BudgetAllocator
from hidimo.strategies.auto.probes import Probes
from tests.auto_cases import HAZARDS, VERDICTS, hazardous, is_false_finding, quality, solve, verdict
from tests.benchmarks import anova, peers, sparse, sparse_data

UNSEEN = 1000  # generated problems below this seed were used to develop the method
EXPLORERS = ("wide", "Cmaes", "Nsga2", "Ga")
SIX = {
    "ackley": 1e-8,
    "rastrigin": 15,
    "weierstrass": 1e-6,
    "rosenbrock": 10,
    "griewank": 1e-8,
    "elliptic": 100,
}


def score(problem, budget, seed, indicator, strategy="auto"):
    return solve(problem, budget, seed, strategy, indicators=[indicator]).indicators[indicator]


def span(values):
    return f"{np.median(values):.4g} ({min(values):.4g} to {max(values):.4g})"


def rotated(seeds):
    yield "problem", "auto", "none", "remo"
    cases = {f"zdt{n}_rotated": lambda seed, n=n: problems.zdt_rotated(n, seed=seed) for n in (1, 2, 3)}
    cases |= {f"zdt{n}_epsilon": lambda _, n=n: problems.zdt_epsilon(n) for n in (1, 2, 3)}
    cases["dtlz2_rotated"] = lambda seed: problems.dtlz2_rotated(seed=seed)
    for name, make in cases.items():
        built, best = [make(seed) for seed in seeds], 0.4246 / 1.21 if name == "dtlz2_rotated" else 1
        auto, *others = (
            [score(built[seed], 3000, seed, "normalized_hypervolume", strategy) / best for seed in seeds]
            for strategy in ("auto", "none", "remo")
        )
        yield name, span(auto), *map(np.median, others)


def functions(seeds):
    yield "function", "target", "auto"
    for name, target in SIX.items():
        yield (
            name,
            target,
            span([score(problems.low_rank(name, seed=seed), 50_000, seed, "best") for seed in seeds]),
        )


def smop(seeds):
    yield "problem", "MOEA/PSL, published", "auto"
    for number, published in sparse.PSL.items():
        built = (problems.smop(number, n_var=1000, shuffle=True, seed=seed) for seed in seeds)
        yield (
            f"SMOP{number}",
            published,
            span([score(each, 100_000, seed, "igd") for seed, each in enumerate(built)]),
        )


def _applications(names, seeds):
    yield "row", "MOEA/PSL, published", "SparseEA, published", "auto"
    for name in names:
        runs = (
            solve(sparse_data.row(name, seed), sparse_data.budget(name), seed, front_size=50)
            for seed in seeds
        )
        yield name, *sparse_data.PUBLISHED[name], span([sparse_data.hypervolume(run.f) for run in runs])


def applications(seeds):
    yield from _applications(("IS1", "CD1", "SR1", "PM1", "PO1"), seeds)


def large_applications(seeds):
    yield from _applications(("FS2", "FS3", "CN2"), seeds)


def blocks(seeds):
    """ANOVA-MOP's loss, of the whole answer and of its worst block, for the paper's evaluations."""
    yield "benchmark", "evaluations", "right blocks", "loss", "loss of the worst block"
    for number, budget, columns in (
        (1, 654, [(0, 1, 2), (3, 4)]),
        (2, 11_000, [(0, 1, 2), (3, 4, 5), (6, 7), (8, 9)]),
    ):
        runs = [solve(problems.anova_benchmark(number), budget, seed) for seed in seeds]
        right = sum(f"into {len(columns)} groups" in run.notes[0] for run in runs)
        worst = [
            max(loss(anova.reference_of_block(number, each), run.f[:, each]) for each in columns)
            for run in runs
        ]
        yield (
            number,
            budget,
            right,
            span([loss(anova.reference(number)[::10], run.f) for run in runs]),
            span(worst),
        )


def ellipsoid(n_var, seed, turned):
    """Full rank, a condition number of 10⁶, and the optimum off centre."""
    weights, subspace = np.logspace(0, 6, n_var), Subspace(n_var, n_var if turned else 2, seed, offset=0.5)
    place = subspace if turned else lambda x: x - subspace.optimum
    return hidimo.Problem(lambda x: (weights * place(x) ** 2).sum(axis=1), -1, 1, n_var, vectorized=True)


def diagonal_pycma(problem, budget, seed):
    import cma

    options = {"CMA_diagonal": True, "bounds": [-1, 1], "seed": seed + 1, "verbose": -9}
    search = cma.CMAEvolutionStrategy(np.zeros(problem.n_var), 0.3, options)
    while search.countevals < budget and not search.stop():
        x = search.ask()
        search.tell(x, problem.objective(np.array(x)).tolist())
    return search.best.f


def plain(seeds):
    """No structure, 10,000 evaluations. The rival, pymoo's NSGA-II or diagonal pycma, gets 9,000."""
    yield "problem", "auto", "rival"
    cases = {f"ZDT{n}, 30 variables": problems.zdt(n, 30) for n in (1, 2, 3)}
    cases |= {"ZDT1, 300": problems.zdt(1, 300), "DTLZ2, 12, 3 objectives": problems.dtlz2(12, 3)}
    cases |= {"DTLZ2, 300": problems.dtlz2(300)}
    cases |= {f"LSMOP{n}, 300": problems.lsmop(n, n_var=300, n_obj=2, shuffle=True) for n in range(1, 10)}
    for name, problem in cases.items():
        rival = [peers.score(problem, peers.pymoo_nsga2(problem, 9000, seed), "igd") for seed in seeds]
        yield (
            f"{name}: IGD",
            np.median([score(problem, 10_000, seed, "igd") for seed in seeds]),
            np.median(rival),
        )
    for name, turned in (("ellipsoid, 200", False), ("rotated ellipsoid, 200", True)):
        built = [ellipsoid(200, seed, turned) for seed in seeds]
        ours = [score(built[seed], 10_000, seed, "best") for seed in seeds]
        yield name, np.median(ours), np.median([diagonal_pycma(built[seed], 9000, seed) for seed in seeds])


def unseen(seeds):
    """Twenty problems for each seed, with all their traits drawn."""
    yield (
        "structure",
        "problems",
        "diagnosis right",
        "median cost",
        "auto",
        "none",
        "auto ahead",
        "none ahead",
    )
    rows = defaultdict(list)
    for seed in range(UNSEEN, UNSEEN + 20 * len(seeds)):
        problem, twin = problems.generated(seed), problems.generated(seed)
        ours, structure = solve(problem, 5000, seed), problem.objective.traits.structure
        row = [
            verdict(ours) == VERDICTS[structure],
            ours.records["diagnosis"].cost[0],
            quality(problem, ours),
        ]
        row.append(quality(twin, solve(twin, 5000, seed, "none")))
        for name in (structure, "all", *["all with noise"] * (problem.objective.traits.hazard == "noise")):
            rows[name].append(row)
    for name in (*STRUCTURES, "all", "all with noise"):
        right, cost, ours, plain = np.array(rows[name], float).reshape(-1, 4).T
        ahead = (int((gap > 0.01).sum()) for gap in (ours - plain, plain - ours))
        yield name, len(right), int(right.sum()), f"{np.median(cost):.0f}", ours.mean(), plain.mean(), *ahead


def budgets(seeds):
    yield "budget", "diagnosis right", "auto", "none"
    chosen = range(UNSEEN, UNSEEN + 6 * len(seeds))
    for budget in (100, 1000, 20_000):
        built = [problems.generated(seed, n_var=300) for seed in chosen]
        ours, plain = ([solve(each, budget, 0, strategy) for each in built] for strategy in ("auto", "none"))
        right = sum(
            verdict(run) == VERDICTS[each.objective.traits.structure]
            for each, run in zip(built, ours, strict=True)
        )
        yield (
            budget,
            f"{right} of {len(built)}",
            *(np.mean(list(map(quality, built, runs))) for runs in (ours, plain)),
        )


def without_searches(*words):
    turn = BudgetAllocator.turn

    def filtered(self, searches, *rest):
        return turn(self, [each for each in searches if not each.name.startswith(words)] or searches, *rest)

    return [patch.object(BudgetAllocator, "turn", filtered)]


def without_probe(name, answer=None):
    def probe(self, *_):
        return self.nothing if answer is None else answer
        yield

    return [patch.object(Probes, name, probe)]


@contextmanager
def patched(patches):
    with ExitStack() as stack:
        for each in patches:
            stack.enter_context(each)
        yield


def ablation(seeds):
    """The change in quality without each part, on generated problems of 500 variables: mean, and worst.

    The model is left out of every row, for speed. `tests.benchmarks.real` shows what it is worth.
    """
    yield "without", "mean", "worst", "problems worse by 0.05", "problems better by 0.05"
    chosen = range(UNSEEN, UNSEEN + 8 * len(seeds))

    def qualities(patches):
        with patched([patch.object(constants, "MODEL_WORK", 0), *patches]):
            built = [problems.generated(seed, n_var=500) for seed in chosen]
            return np.array([quality(problem, solve(problem, 3000)) for problem in built])

    whole = qualities([])
    parts = {
        "the screen for few variables": without_probe("variables_that_matter"),
        "the screen at zero": without_probe("variables_that_leave_zero"),
        "the test of rank": without_probe("rank_of_curvature", np.inf),
    }
    for word in ("quasi-Newton", "mirrored", "coordinate", "sliding", "blending"):
        parts[word] = without_searches(word)
    for name, patches in parts.items():
        change = qualities(patches) - whole
        yield (
            name,
            f"{change.mean():+.3f}",
            f"{change.min():+.2f}",
            (change < -0.05).sum(),
            (change > 0.05).sum(),
        )


def specialists(seeds):
    """Parts that the generated problems do not need at that budget, each on a problem that does."""
    yield "without", "problem", "with it", "without it"
    volume = "normalized_hypervolume"
    for words, make, budget, indicator in (
        (("line",), lambda _: problems.zdt_epsilon(1), 3000, volume),
        (("blending",), lambda seed: problems.dtlz2_rotated(3000, seed=seed), 3000, volume),
        (("switching",), lambda seed: sparse_data.row("CD1", seed), 3000, volume),
        (EXPLORERS, lambda seed: problems.low_rank("rastrigin", 200, seed=seed), 20_000, "best"),
    ):
        medians = []
        for patches in ([], without_searches(*words)):
            with patched(patches):
                medians.append(np.median([score(make(seed), budget, seed, indicator) for seed in seeds]))
        yield words[0], make(0).name, *medians


def reflected(seeds):
    """ZDT1 has its optimum at zero, which the probes try. With half the variables reflected it has not."""
    yield "ZDT1, 300 variables, 1,000 evaluations", "IGD"
    plain = problems.zdt(1, 300)

    def turned(seed):
        half = np.random.default_rng(seed).random(300) < 0.5
        return hidimo.Problem(
            lambda x: plain.objective(np.where(half, 1 - x, x)),
            0,
            1,
            300,
            2,
            vectorized=True,
            reference=plain.reference,
        )

    yield "plain", span([score(plain, 1000, seed, "igd") for seed in seeds])
    yield "reflected", span([score(turned(seed), 1000, seed, "igd") for seed in seeds])


def false_findings(seeds):
    """Forty problems for each seed. The verdicts come from the probes, so the model is left out for speed."""
    yield "hazard", "problems", "false findings", "few variables, rightly", "of those with few"
    with patch.object(constants, "MODEL_WORK", 0):
        for hazard in HAZARDS:
            rows = []
            for seed in range(UNSEEN, UNSEEN + 10 * len(seeds)):
                problem, active = hazardous(seed, hazard)
                result = solve(problem, 1000, seed)
                false, few = is_false_finding(result, active), len(active) < problem.n_var
                rows.append([false, few and not false and verdict(result) == VERDICTS["few"], few])
            yield hazard, len(rows), *np.sum(rows, axis=0)


def speed(seeds):
    """Processor time for 3,000 evaluations of 10,000 variables, the objective's included."""
    yield "problem", "auto, seconds", "pymoo's NSGA-II", "ratio"
    for problem in (problems.zdt_rotated(1), problems.zdt_epsilon(1), problems.zdt(1, 10_000)):
        solve(problem, 3000)  # compiles
        ours = np.median([harness.cpu_seconds(lambda: solve(problem, 3000, seed))[1] for seed in seeds])  # noqa: B023
        theirs = harness.cpu_seconds(lambda: peers.pymoo_nsga2(problem, 3000, 0))[1]  # noqa: B023
        yield problem.name, ours, theirs, ours / theirs


def long_runs(seeds):
    """Processor time for 100,000 evaluations of 1,000 variables, the objective's included."""
    yield "problem", "seconds"
    for problem in (
        ellipsoid(1000, 0, False),
        problems.lsmop(1, n_var=1000, n_obj=3),
        problems.smop(1, n_var=1000),
    ):
        seconds = [harness.cpu_seconds(lambda: solve(problem, 100_000, seed))[1] for seed in seeds]  # noqa: B023
        yield problem.name, span(seconds)


def million(_):
    """Run this part alone: the peak memory is that of the process."""
    yield "normalized hypervolume", "diagnosis", "CPU seconds", "peak GiB"
    problem = problems.zdt_epsilon(1, 10**6)
    run, seconds = harness.cpu_seconds(lambda: solve(problem, 3000, indicators=["normalized_hypervolume"]))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    yield run.indicators["normalized_hypervolume"], verdict(run), seconds, peak


if __name__ == "__main__":
    harness.main(
        rotated,
        functions,
        smop,
        applications,
        large_applications,
        blocks,
        plain,
        unseen,
        budgets,
        ablation,
        specialists,
        reflected,
        false_findings,
        speed,
        long_runs,
        million,
    )
