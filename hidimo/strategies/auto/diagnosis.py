"""From the probes' answers to a verdict, with its evidence in plain words."""

from dataclasses import dataclass, field, replace

import numpy as np

from hidimo.core.arrays import Floats, Ints
from hidimo.strategies.auto import probes
from hidimo.strategies.auto.ledger import Ledger, Spending
from hidimo.strategies.auto.screening import Sifted

FEW, BLOCKS, SPARSE, LOW_RANK, NONE = (
    "few variables",
    "independent blocks",
    "sparse optimum",
    "low rank",
    "no structure",
)

_SCREENING = 0.4  # the most of the budget that a screen may take; one that finds nothing takes far less
_FAINT = 0.03  # an effect below this share of the largest does not count as a link


@dataclass(frozen=True, eq=False)
class Diagnosis:
    """What the probes found.

    Attributes:
        found: The variables that stood out, which get searches of their own.
        others_idle: Whether the other variables were seen to do nothing at all.
        blocks: Groups of variables such that no objective depends much on two of them.
    """

    structure: str
    evidence: str
    found: Sifted
    others_idle: bool = False
    blocks: list[Ints] = field(default_factory=list)


def diagnose(ledger: Ledger) -> Spending[Diagnosis]:
    """Ask the questions in order of what a yes is worth, and stop at the first."""
    task, space = ledger.task, ledger.task.space
    found, leak = yield from probes.variables_that_matter(ledger, int(_SCREENING * task.remaining))
    count, dim = len(found.variables), space.dim
    # With n objectives, n - 1 variables stand out in many a problem: they only trade one objective for another.
    dominate = count >= space.n_obj and leak.any() and (leak[: space.n_obj] < _FAINT * ledger.spread).all()
    idle = count > 0 and not leak.any() and found.silent
    if idle or dominate or count == dim:
        if len(blocks := _blocks(found, space.n_obj)) > 1:
            sizes = ", ".join(str(len(block)) for block in blocks)
            evidence = f"The objectives fall into {len(blocks)} groups that depend on separate variables: {sizes} of them."
            return Diagnosis(BLOCKS, evidence, found, idle, blocks)
        if count <= dim / 2:
            rest = "changed nothing" if idle and not ledger.noisy else "changed very little"
            evidence = f"{count:,} of the {dim:,} variables moved the result; moving all the others {rest}."
            return Diagnosis(FEW, evidence, found, idle)

    if space.holds_zero.mean() > 0.9:
        support = yield from probes.variables_that_leave_zero(ledger, int(_SCREENING * task.remaining))
        if len(support.variables) >= space.n_obj + 1:
            evidence = f"At zero, only {len(support.variables):,} of the {dim:,} variables have a slope that stands out."
            new = ~np.isin(found.variables, support.variables) & (count < dim)
            return Diagnosis(
                SPARSE,
                evidence,
                support + replace(found, variables=found.variables[new], effects=found.effects[new]),
            )

    if dim >= 100 and task.remaining >= 200 and not space.levels.all():
        rank = yield from probes.curved_directions(ledger, found.variables)
        if rank < min(dim / 10, 150):
            evidence = f"Any variable can move the result, but it curves mainly in about {max(rank, 1):.0f} of {dim:,} directions."
            return Diagnosis(LOW_RANK, evidence, found)
    return Diagnosis(NONE, "No test that the budget allowed found a smaller problem inside this one.", found)


def importance(found: Sifted, n_obj: int) -> Floats:
    """Each variable's effect on each objective as a share of the largest, (k, n_obj). A failure counts as 1."""
    effects = np.abs(found.effects[:, :n_obj])
    largest = np.nanmax(effects, axis=0, initial=0)
    return np.nan_to_num(effects / np.where(largest > 0, largest, 1), nan=1.0)


def _blocks(found: Sifted, n_obj: int) -> list[Ints]:
    """The connected parts of the graph that joins each variable to the objectives that it moves."""
    shares = importance(found, n_obj) * np.isfinite(found.effects[:, :n_obj])
    links = shares > _FAINT * shares.max(axis=1, keepdims=True, initial=0)
    joined = links.T @ links
    for _ in range(n_obj.bit_length()):
        joined = joined @ joined
    groups = np.unique(joined[joined.any(axis=1)], axis=0)
    return [found.variables[links @ group] for group in groups]
