"""A comparison's method, as a paragraph to quote."""

from collections.abc import Iterable

from ncmi_analysis.quantities import Quantity
from ncmi_ns3.campaign.artifact import INTERVALS, listed, where_simulated
from ncmi_ns3.comparison.plan import Plan


def method_of(plan: Plan) -> str:
    return " ".join(_sentences(plan))


def _sentences(plan: Plan) -> Iterable[str]:
    rules, goal = plan.rules, plan.rules.goal
    names = (
        it.name if it.name.lower() == it.scheme else f"{it.name} (scheme {it.scheme})"
        for it in rules.contenders
    )
    mean = "geometric" if goal.geometric else "arithmetic"
    yield f"We compared {listed(names)} {where_simulated(plan.grid)}."
    is_tuned = any(len(entry.choices) > 1 for entry in plan.entries)
    if is_tuned:
        yield (
            f"Contenders were tuned{' at each point' * (len(plan.grid.points) > 1)} over listed values of "
            f"{listed(plan.tuned)}, where these apply, for the {'highest' if goal.maximised else 'lowest'} "
            f"{mean} mean of {Quantity(goal.measure).noun}."
        )
        yield (
            f"Tuning was by successive halving, with a local search around the leader, on up to "
            f"{len(plan.tuning_runs):,} runs that are not reported."
        )
        if not Quantity(goal.measure).is_service:
            enough = f", unless it served {float(100 * rules.coverage):g}% of those that stayed"
            unless = enough if rules.coverage < 1 else ""
            yield f"A choice could not win if another served more devices{unless}."
    yield (
        f"Results are {mean} means of {len(plan.grid.runs):,}{' other' * is_tuned} runs, in each of which "
        "all contenders have the same random streams."
    )
    if goal.geometric:
        yield "Their 95% intervals are Student's for the logarithms."
    else:
        yield INTERVALS
    if len(rules.contenders) > 1:
        yield f"Ratios to {rules.baseline} are of means over the same runs, with paired intervals alike."
    yield "A run that lacks a measure is left out of that mean, which is then marked."
    yield f"Intervals are not corrected for being many{', and leave out the luck of the tuning' * is_tuned}."
