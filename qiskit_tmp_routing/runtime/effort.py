"""The table of budgets: how much work each engine gets, by effort and by the size of the case.

A tuple of four has one value for each effort, 0 to 3. *Work* is counted by the engines and not
timed, so a seed gives the same result on every machine. A *window* is one step of the rewriter.
The formulas were fitted by hand on the benchmarks. Each gives a small case less than the full
budget, which it could not use, and a very large one more.
"""

from __future__ import annotations

# Annealing and beam search for swaps, all jobs together. Two cores do 1e9 in about 1.1 s.
SWAP_SEARCH_WORK = (0.2e9, 0.35e9, 2.3e9, 12e9)
EXPLORING_JOBS = (2, 4, 8, 16)  # Short ones, which choose the region and the number of steps.
REHEAT_ROUNDS = (0, 1, 2, 5)  # Of annealing the best routing again.
LARGE_TOKENS = 160  # From here on, the swap search's work grows with the tokens.

# The exact search does 1e9 in about 5 s.
AUTO_PROOF_WORK = (0.01e9, 0.04e9, 0.35e9, 2e9)  # With method="auto".
EXACT_PROOF_WORK = (0.2e9, 2e9, 20e9, 1000e9)  # With method="exact".
EARLY_PROOF_WORK = 0.03e9  # Before the heuristics, which a quick proof makes needless.

# The subgraph search does 1e9 in about 1 s.
EMBEDDING_WORK = (0.2e9, 0.3e9, 0.8e9, 3e9)  # For a placement that needs no swap.
RELOCATION_WORK = (0.01e9, 0.02e9, 0.06e9, 0.3e9)  # For a copy of a result with lower error.
OFF_DEAD_PARTS_WORK = 20_000_000  # For a copy of a proven routing that avoids dead parts.
LINE_WORK = 1e8  # For a path through the device.
PATH_MOVES_PER_NODE = 2_500  # For a long one, if that search has found none.

SCHEDULING_WORK = (2_000, 5_000, 40_000, 200_000)  # Operations times starting orders.
# Variables, and solver work in rough seconds, of the scheduling IP.
IP_METHOD_SCHEDULING = 100_000, 5.0  # Where an IP method was asked for.
OPTIONAL_IP_SCHEDULING = 600, 0.05  # Where it only tries to better a list schedule.

# Routing terms on three or more tokens, all jobs together. Two cores do 1e9 in about 1.2 s.
HIGHER_TERM_WORK = (0.15e9, 0.3e9, 1.7e9, 9e9)
HIGHER_TERM_JOBS = (2, 2, 4, 8)

# Start networks for dense graphs.
TREES_GROWN = (20, 30, 60, 200)
TREES_ROUTED = (1, 1, 2, 6)
SHARE_FOR_EACH_TREE = (0.4, 0.6, 0.8, 2.5)  # Of the swap search at effort 0.

# Rewriting, all jobs together. Two cores do 6e6 windows in about 1 s.
REWRITE_WINDOWS = (0.5e6, 0.8e6, 4.5e6, 36e6)
FEWEST_WINDOWS = 3_000  # For one job.
WINDOWS_PER_GATE = 500  # A shorter job says little about how good its start network is.
# Factors on those windows.
SHARE_FOR_DEPTH = 1.5
SHARE_FOR_HIGHER_TERMS = 1.4
SHARE_AFTER_REANNEALING = 0.4
SHARE_WITH_FIXED_END = 0.4
LEAST_SHARE_FOR_BLOCKS = (1.0, 0.5, 0.08, 0.02)
MOSTLY_ONE_BLOCK = 0.8  # Of a circuit's gates. A block that serves these gets its whole budget.

# Rewriting a routed circuit whose gates do not commute.
CIRCUIT_WINDOWS = (0.4e6, 1.8e6, 7e6, 48e6)
GATES_FOR_ALL_WINDOWS = (200, 240, 400, 400)
SABRE_STARTS = (2, 10, 24, 64)
WINDOWS_PER_ROUTED_GATE = 150  # For one job. Most of these gates go at once.
SHARE_FOR_TRIAL = 0.06  # It shows whether there is anything to gain.
# Factors on those windows.
SHARE_FOR_LADDERS = 0.8  # Their starts take the rest of the time.
SHARE_OF_CX_WINDOWS = 0.6  # Where a routing by Pauli networks has been tried already.
SHARE_OUTSIDE_STEPS = 0.1  # For each segment that is not the step that repeats.
SHARE_BESIDE_STEPS = 0.6  # For the routing of the whole circuit, with which that competes.
SHARE_FOR_SEAMS = 0.25  # Where those steps meet.
SHARE_OF_PAULI_WINDOWS = 0.3  # For the best routing, last of all.

# Starts for Pauli networks. Two cores do 1e9 in about half a second.
PAULI_TREES = (1, 2, 3, 8)  # Lines, and as many regions.
PAULI_PLACEMENT_WORK = (0.2e7, 0.5e7, 2e7, 6e7)  # For each tree.
PAULI_BEAM_WORK = (0.1e9, 0.4e9, 2.4e9, 16e9)
PAULI_BEAMS, WIDEST_PAULI_BEAM = (2, 4, 12, 24), (4, 16, 32, 128)

# A step whose terms may run in any order.
LINE_ROUTINGS = (4, 8, 16, 48)  # Annealing jobs for swaps on a line.
SHARE_FOR_LINE_ROUTINGS = 0.7  # Of the swap search's work.
STEP_STARTS = (2, 2, 4, 16)  # Those that race.
SHARE_FOR_LADDER_GRAPHS = 0.15  # Of the swap search on the device, as a line suits them.
SHARE_FOR_TURNS = 0.45  # Of the windows; for the turns and the two ends.

# At effort 2, where the rewriter makes up for most of what a shorter swap search loses. These
# shares keep the gates within 1% of those with the whole search, on 24 graphs of 12 to 120 tokens.
SHARE_OF_SWAPS_BEFORE_REWRITING = 0.45
SHARE_OF_SMALL_SWAPS = 0.25  # Where reannealing is likely to win, or half of all pairs meet.
SHARE_OF_DENSE_SWAPS = 0.08  # Where a tree or a line does.
SHARE_OF_REANNEALING = 0.75
# Of the windows. A sparse graph's network stays near its routing.
SHARE_WITH_TREES, SHARE_WITHOUT_TREES = 0.9, 0.5

# Under an objective that prices noise, where a window takes half as long again.
SWAP_FACTOR_UNDER_NOISE = 1.9
SHARE_OF_WINDOWS_UNDER_NOISE = 0.9
# For a block under "fidelity" or "expectation". The default does not wait for the 1% that it gains.
FACTOR_FOR_NAMED_OBJECTIVES = 2.2
LEAST_GATES_UNDER_NOISE = 100  # See `size_under_noise`.

# Reannealing: the windows of all jobs together. Their annealing takes half as long again.
REANNEAL_WINDOWS = (0, 0, 2.2e6, 27e6)
REANNEAL_WORK_PER_GATE = 110_000  # For the annealing in one job.

# Time that is set aside under a time limit.
TIME_FOR_SWAPS = 0.7  # The swap search's part of the limit, if a network is to follow.
SECONDS_PER_SWAP = 2e-4  # To make, tidy, schedule and check a routing in Python, on a slow machine.
SECONDS_PER_GATE = 1e-5  # To verify a network and hand it over.
SECONDS_TO_COMPILE_GREEDY = 3.0
SECONDS_TO_COMPILE_REWRITER = 5.0


def swap_search_work(effort: int, tokens: int, connections: int) -> float:
    """The work of the swap heuristics. It is full from 70 connections on."""
    small = min(1.0, (connections / 70) ** 1.5)
    return float(SWAP_SEARCH_WORK[effort] * small * max(1.0, tokens / LARGE_TOKENS))


def quick_run_work(search_work: float, connections: int) -> float:
    """The work of the first annealing job, which often reaches the optimum of a small case."""
    return min(search_work / 8, 6_000 * min(150, connections) ** 2)


def is_brief(effort: int, objective: str, prices_noise: bool) -> bool:
    """Whether the swap search is short, and the rewriter makes up for it.

    It cannot make up for depth, or for a region that is noisier than another.
    """
    return effort == 2 and objective != "depth" and not prices_noise


def factor_for_objective(effort: int, loss_weight: float | None) -> float:
    """A factor on a block's windows. Only the default objective weighs both faults and loss."""
    return FACTOR_FOR_NAMED_OBJECTIVES if effort == 2 and loss_weight in (0, 1) else 1.0


def second_swap_search_share(tokens: int) -> float:
    """The part of effort 3 that the swap search gets, if a network is to follow.

    Rewriting has more to gain than a longer swap search, on all but the largest graphs.
    """
    return min(0.55, max(0.15, tokens / 200))


def higher_term_work(effort: int, terms: int) -> float:
    """The work of routing higher terms. It is full from 30 terms on, and grows past 500."""
    size = min(1.0, (terms / 30) ** 2.5) * max(1.0, terms / 500) ** 0.5
    return float(HIGHER_TERM_WORK[effort] * size)


def rewrite_windows(effort: int, gates: int) -> float:
    """The windows for rewriting a network. They are full from 130 CX on, and grow past 2,000."""
    size = min(1.0, (gates / 130) ** 2.5) * max(1.0, gates / 2_000) ** 0.7
    return float(REWRITE_WINDOWS[effort] * size)


def share_for_tokens(tokens: int) -> float:
    """A factor on budgets: few tokens have few routings, however many gates. It is 1 from 10 on."""
    return min(1.0, tokens / 10) ** 3


def size_under_noise(gates: int) -> int:
    """The gates that the budget goes by. A small network has as many places to choose from."""
    return max(gates, min(LEAST_GATES_UNDER_NOISE, 5 * gates // 2))


def share_for_blocks(effort: int, tokens: int, terms: int, share_of_gates: float) -> float:
    """A factor for a circuit's blocks, which leaves them at least about what effort 0 gives.

    It goes by the tokens of the widest, the terms of the main one, and the gates that this serves.
    """
    among_others = min(1.0, max((share_of_gates / MOSTLY_ONE_BLOCK) ** 4, (terms / 100) ** 2))
    return max(share_for_tokens(tokens) * among_others, LEAST_SHARE_FOR_BLOCKS[effort])


def sabre_starts(effort: int, gates: int) -> int:
    """How many more routings of a circuit compete. It gets all from 200 to 1,000 CX."""
    return max(1 + (gates < 200), int(SABRE_STARTS[effort] * min(gates / 200, 1, 1_000 / gates)))


def circuit_windows(effort: int, gates: int) -> float:
    """The windows for a routed circuit. They shrink for a small one, and grow past 2,000 CX."""
    small = min(1.0, gates / GATES_FOR_ALL_WINDOWS[effort]) ** 1.5
    size = small * max(1.0, gates / 2_000) ** 0.22
    return float(CIRCUIT_WINDOWS[effort] * max(size, gates / 140_000))


def reanneal_windows(effort: int, gates: int) -> float:
    """The windows for reannealing. They are full from 70 CX on.

    Past 300 CX they shrink, since so large a routing needs longer annealing than one job gets.
    """
    return REANNEAL_WINDOWS[effort] * min(1, gates / 70) ** 4 * min(1, 300 / gates)


def proof_is_in_reach(effort: int, tokens: int, swaps: int, by_regions: bool) -> bool:
    """Whether the exact search is likely to prove a routing optimal within its budget.

    With ``by_regions``, it has to search every region of ``tokens + swaps`` nodes.
    """
    if swaps <= 3:
        return True
    if by_regions:
        return tokens + swaps <= 12 + 2 * effort
    return (tokens <= 12 and swaps <= 14) or (tokens <= 20 and swaps <= 6)
