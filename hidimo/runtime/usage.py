"""How busy the workers were, and what kept them idle."""

from dataclasses import dataclass
from typing import Any

from hidimo.runtime.plan import Plan

_LOW = 0.75
_CHEAP_SECONDS = 0.005


@dataclass
class Usage:
    """Seconds of all workers together, over one call of `minimize`.

    Attributes:
        busy: Inside the objective.
        thinking: While the optimiser was at work, whether or not the workers were.
        starved, limited, ending: Without a job, because the method had no more points, a setting allowed no
            more, or the budget had none left.
    """

    available: float = 0.0
    busy: float = 0.0
    thinking: float = 0.0
    starved: float = 0.0
    limited: float = 0.0
    ending: float = 0.0
    workers: int = 0
    evaluations: int = 0

    def summary(self, plan: Plan, can_stream: bool, apart: bool) -> dict[str, Any]:
        share = min(self.busy / self.available, 1.0)
        advice = self._advice(plan, can_stream, apart) if share < _LOW else ""
        return {"workers": self.workers, "busy": round(share, 4), "advice": advice}

    def _advice(self, plan: Plan, can_stream: bool, apart: bool) -> str:
        each = self.busy / self.evaluations
        if each < _CHEAP_SECONDS:
            kind = "processes" if apart else "threads"
            return (
                f"An evaluation takes {1000 * each:.2g} ms, too little for {kind} to pay. "
                f"Use executor=serial{', without parallel' * bool(plan.parallel)}."
            )
        rest = self.available - self.busy - self.starved - self.limited - self.ending
        thinking, pause = min(self.thinking, rest), self.thinking / self.workers / self.evaluations
        if can_stream and not plan.parallel:
            starved = f"The method waits for each batch to end. Set parallel={self.workers} to stream."
        elif can_stream:
            starved = "The method often had to wait for answers. Lower parallel, or use strategy=none."
        else:
            starved = (
                f"Strategy {plan.strategy_name} with solver {plan.solver_name} waits for each round to end. "
                "Raise solver.population, or use a method that streams, such as the default"
                + ("." if plan.parallel else f", with parallel={self.workers}.")
            )
        limit = "batch_size" if (plan.batch_size or 2**62) < (plan.parallel or 2**62) else "parallel"
        causes = {
            starved: self.starved,
            f"{limit} allows fewer evaluations at a time than there are workers. Raise it.": self.limited,
            "The budget gives each worker few evaluations. Raise it, or use fewer workers.": self.ending,
            f"They waited for the optimiser, which took {1000 * pause:,.1f} ms for each evaluation. "
            "Use fewer workers, or a cheaper method.": thinking,
            "Starting them and sending points took much of the time. Use fewer workers, or executor=threads "
            "if the objective only waits.": rest - thinking,
        }
        return max(causes, key=causes.__getitem__)
