"""Solving terms as a parity network: spending the budget, and stating what is proven."""

from __future__ import annotations

import time
from dataclasses import replace

from ..parity.plain_starts import from_schedule, term_by_term
from ..problem.network import ParityNetwork, verify_network
from ..problem.network_bounds import depth_bound, gate_bound
from ..problem.terms import MOST_TERMS, MOST_WEIGHT, TermInstance
from ..results.outcome import NetworkOutcome, Outcome
from ..runtime.options import Options
from .swap_solver import check_size, solve_instance


def solve_terms(
    instance: TermInstance, options: Options, share: float = 1.0, swaps: Outcome | None = None
) -> tuple[Outcome, NetworkOutcome]:
    """Return a swap routing of the terms on two tokens, and a network for all terms.

    Args:
        instance: what to show.
        options: how. The objective ``"depth"`` asks for layers, and any other for gates.
        share: the part of the effort that this instance may use.
        swaps: a routing of ``instance.pairs`` to start from, in place of a search for one.

    Raises:
        ValueError: if the instance has no network, or is too large.
    """
    began = time.perf_counter()
    check_terms(instance)
    swaps = swaps or solve_instance(instance.pairs, options, share)
    if instance.weight <= 2:
        network = from_schedule(swaps.routing.placement, swaps.schedule)
    else:
        chains = solve_instance(instance.chains, replace(options, method="anneal", effort=0))
        network = term_by_term(instance.hardware, chains.routing.placement, instance.terms)
    return swaps, _outcome(instance, network, options, "plain", began)


def solve_first_layer(
    instance: TermInstance, later: ParityNetwork, options: Options, share: float = 1.0
) -> NetworkOutcome:
    """Shorten a network for a start with fresh tokens, keeping the placement on which it ends."""
    return _outcome(instance, later, options, "plain", time.perf_counter())


def check_terms(instance: TermInstance) -> None:
    """Refuse, with a :class:`ValueError`, terms that do not fit the hardware or the limits."""
    for what, count, limit in (
        ("terms", len(instance.terms), MOST_TERMS),
        ("qubits in one term", instance.weight, MOST_WEIGHT),
    ):
        if count > limit:
            raise ValueError(
                f"{count:,} {what} are past the limit of {limit:,}; "
                "synthesize a part of the problem, or use Qiskit's SABRE."
            )
    check_size(instance.hardware, instance.chains.algorithm)


def _outcome(
    instance: TermInstance, network: ParityNetwork, options: Options, engine: str, began: float
) -> NetworkOutcome:
    verify_network(instance, network)
    bound = gate_bound(instance)
    if options.objective == "depth":
        objective, optimal = "depth", network.depth == depth_bound(instance)
    else:
        objective, optimal = "gates", len(network.gates) == bound
    return NetworkOutcome(network, objective, bound, optimal, engine, time.perf_counter() - began)
