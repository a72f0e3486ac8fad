"""From the probes' answers to a verdict, with its evidence in plain words."""

from dataclasses import dataclass, field, replace

import numpy as np

from hidimo.core.arrays import Floats, Ints
from hidimo.strategies.auto import probes
from hidimo.strategies.auto.ledger import Ledger, Spending
from hidimo.strategies.auto.screening import Findings

FEW, BLOCKS, SPARSE = "few variables", "independent blocks", "sparse optimum"
LOW_RANK, NONE = "low rank", "no structure"

_SCREENING = 0.45  # the most of the budget that a screen may take; one that finds nothing takes far less
_FAINT = 0.04  # an effect below this share of the others is no reason to call a problem whole
_FEW_NON_ZEROS = 0.25  # of the variables that a search can have tried


@dataclass(frozen=True, eq=False)
class Diagnosis:
    """What the probes found.

    Attributes:
        found: The variables that stood out, which get searches of their own.
        blocks: Groups of variables such that no objective depends much on two of them.
        ranked: The variables to show to the user, where those are not the found ones.
    """

    structure: str
    evidence: str
    found: Findings
    blocks: list[Ints] = field(default_factory=list)
    ranked: Findings | None = None

    @property
    def others_idle(self) -> bool:
        """Whether the variables that were not found were seen to do nothing at all."""
        return self.structure in (FEW, BLOCKS) and not self.found.residue.any()


def diagnose(ledger: Ledger) -> Spending[Diagnosis]:
    """Ask the questions in order of what a yes is worth, and stop at the first."""
    task, space = ledger.task, ledger.task.space
    dim, n_obj = space.dim, space.n_obj
    yield from probes.survey(ledger)

    found = yield from probes.variables_that_matter(ledger, int(_SCREENING * task.remaining))
    if _explains_all(found, dim, n_obj):
        if len(blocks := _blocks(found, n_obj)) > 1:
            sizes = " + ".join(str(len(block)) for block in blocks)
            evidence = f"The objectives fall into {len(blocks)} groups, moved by separate variables: {sizes}."
            return Diagnosis(BLOCKS, evidence, found, blocks)
        if len(found) <= dim / 2:
            rest = "very little" if found.residue.any() or ledger.noisy else "nothing"
            evidence = f"{len(found):,} of {dim:,} variables moved the result; the others changed {rest}."
            return Diagnosis(FEW, evidence, found)
    traders = found[found.trade(n_obj) & (len(found) < dim)]

    if space.holds_zero.mean() > 0.9:
        support = yield from probes.variables_that_leave_zero(ledger, int(_SCREENING * task.remaining))
        if len(support) > n_obj:
            evidence = f"At zero, only {len(support):,} of {dim:,} variables have a slope that stands out."
            return Diagnosis(SPARSE, evidence, traders + support)
        traders += support

    if dim >= 100 and task.remaining >= 80 and (space.levels != 2).any():
        rank = max((yield from probes.curved_directions(ledger, traders.variables)), 1)
        if rank < min(dim / 8, 150):
            evidence = f"The {dim:,} variables act together: most curvature has a rank of about {rank:.0f}."
            return Diagnosis(LOW_RANK, evidence, Findings.none(ledger))

    evidence = "No test that the budget allowed found a smaller problem inside this one."
    return Diagnosis(NONE, evidence, traders, ranked=found)


def revise(ledger: Ledger, diagnosis: Diagnosis, best: Floats) -> Spending[Diagnosis]:
    """Check a verdict against the best points so far. Returns the same one if it stands."""
    task, space, found = ledger.task, ledger.task.space, diagnosis.found
    if diagnosis.others_idle:
        more = yield from probes.overlooked(ledger, best, found.variables)
        if np.isinf(more.residue).any():
            return Diagnosis(NONE, "Near the best point, many more variables matter.", found + more)
        if len(more):
            evidence = f"Near the best point, {len(found) + len(more):,} variables matter."
            return Diagnosis(FEW, evidence, replace(found + more, residue=found.residue))
    elif diagnosis.structure in (NONE, LOW_RANK) and space.dim >= 40 and space.holds_zero.mean() > 0.9:
        lit = _non_zeros(ledger)
        if 0 < len(lit) < _FEW_NON_ZEROS * min(space.dim, task.spent / 6) and task.spent > 0.3 * task.budget:
            evidence = f"A typical best point has only {len(lit):,} of {space.dim:,} variables off zero."
            return Diagnosis(SPARSE, evidence, lit)
    return diagnosis


def _non_zeros(ledger: Ledger) -> Findings:
    """Those of one of the fuller points of the front, with their distances from zero for effects."""
    space, rows = ledger.task.space, ledger.task.rng.choice(ledger.leaders(), 5)
    distances = np.abs([ledger.points[row] - space.zero for row in rows])
    lit = distances > np.where(space.levels > 0, 0.5 / space.levels.clip(1), 1e-3)
    row = lit.sum(axis=1).argsort()[-2]
    effects = np.repeat(distances[row, lit[row], None], len(ledger.noise), axis=1)
    return Findings(np.flatnonzero(lit[row]), effects, np.full(len(ledger.noise), np.inf))


def importance(found: Findings, n_obj: int) -> Floats:
    """Each variable's effect on each objective as a share of the largest, (k, n_obj). 0 for a failure."""
    effects = np.nan_to_num(np.abs(found.effects[:, :n_obj]))
    largest = effects.max(axis=0, initial=0)
    return effects / np.where(largest > 0, largest, 1)


def _explains_all(found: Findings, dim: int, n_obj: int) -> bool:
    if len(found) == dim or (len(found) and not found.residue.any()):
        return True
    # Variables that only trade one objective for another stand out in many a problem with no structure.
    together = np.sqrt(np.nansum(found.effects**2, axis=0))
    return not found.trade(n_obj).all() and bool((found.residue <= _FAINT * together).all())


def _blocks(found: Findings, n_obj: int) -> list[Ints]:
    """The connected parts of the graph that joins each variable to the objectives that it moves."""
    shares = importance(found, n_obj)
    links = shares > _FAINT * shares.max(axis=1, keepdims=True, initial=0)
    joined = links.T @ links
    for _ in range(n_obj.bit_length()):
        joined = joined @ joined
    return [found.variables[links @ group] for group in np.unique(joined[joined.any(axis=1)], axis=0)]
