"""Several objectives on one shop, each of which has ticks of its own."""

from copy import copy
from dataclasses import replace
from fractions import Fraction

import numpy as np

from .problem import Problem, Tradeoff
from .ticks import Ticks


def with_tradeoff(parts: list[Ticks]) -> Ticks:
    """The first objective's ticks, whose problem for the search knows of all."""
    finest = min(parts, key=_searched_tick)
    first, *others = (_in_ticks_of(finest, part) for part in parts)
    joint = replace(first, others=tuple(others))
    tradeoff = Tradeoff(
        tuple(part.for_search.problem for part in parts),
        tuple(part.search_bound for part in parts),
        finest.mapping.searched(joint) if finest.mapping else joint,
    )
    ticks, fitted = copy(parts[0]), parts[0].for_search
    ticks.for_search = fitted._replace(
        problem=replace(fitted.problem, tradeoff=tradeoff),
        note=next(filter(None, (part.for_search.note for part in parts)), None),
    )
    if fitted.problem is ticks.problem:
        ticks.problem = ticks.for_search.problem
    return ticks


def _searched_tick(ticks: Ticks) -> Fraction:
    return ticks.unit * ticks.for_search.step


def _in_ticks_of(base: Ticks, part: Ticks) -> Problem:
    """The part's objective on the base's times. It is exact unless either is rounded."""
    shop, own = base.fitted_problem, part.fitted_problem
    shift = part.for_search.origin * part.unit - base.for_search.origin * base.unit
    moments = (shift + date * _searched_tick(part) for date in own.terms.due.tolist())
    due = [min(max(moment // _searched_tick(base), 0), shop.horizon) for moment in moments]
    problem = replace(shop, objective=own.objective, due=np.array(due), weights=own.weights)
    spare_bits = max(problem.ceiling.bit_length() - 62, 0)
    return replace(problem, weights=problem.terms.weights >> spare_bits)
