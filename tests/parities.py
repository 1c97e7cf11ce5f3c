"""Independent answers about parity networks, on frozen sets of tokens."""

import random
from itertools import combinations, permutations, product

import networkx as nx

from qiskit_tmp_routing.problem.graph import Graph
from qiskit_tmp_routing.problem.noise import Noise
from qiskit_tmp_routing.problem.terms import TermInstance, in_order


def instance_of(edges, terms, **settings):
    hardware = Graph.of(1 + max(map(max, edges)), edges)
    return TermInstance(hardware, 1 + max(map(max, terms)), in_order(terms), **settings)


def random_instance(seed, most_nodes=9, heaviest=4, pinned=False, fresh=False):
    """A connected device, with triangles at times, and terms that use every token."""
    rng = random.Random(seed)
    nodes = rng.randint(3, most_nodes)
    edges = [(rng.randrange(max(0, k - 3), k), k) for k in range(1, nodes)]
    edges += rng.sample(list(combinations(range(nodes), 2)), rng.randint(0, 3))
    tokens = rng.randint(max(3, nodes - 2), nodes)
    weights = [rng.randint(2, min(tokens, heaviest)) for _ in range(rng.randint(1, 2 * tokens))]
    terms = [rng.sample(range(tokens), weight) for weight in weights]
    terms += [(k, (k + 1) % tokens) for k in range(tokens) if not any(k in it for it in terms)]
    return instance_of(
        edges,
        terms,
        start=tuple(rng.sample(range(nodes), tokens)) if pinned else None,
        fresh=frozenset(rng.sample(range(tokens), rng.randint(1, tokens)) if fresh else ()),
    )


def assert_solves(instance, network):
    """Run a network forwards. From |+>, wires are variables, and tokens what they end as."""
    held = {node: frozenset([node]) for node in range(instance.hardware.size)}
    seen = set(held.values())
    for control, target in network.gates:
        assert instance.hardware.has_edge(control, target)
        held[target] ^= held[control]
        seen.add(held[target])
    value = [held[node] for node in network.final_placement]
    for token, node in enumerate(network.placement):
        assert token in instance.fresh or value[token] == {node}
    spare = set(held) - set(network.placement)
    assert {held[node] for node in held if node not in network.final_placement} == {
        frozenset([node]) for node in spare
    }
    for term in instance.terms:
        parity = frozenset()
        for token in term:
            parity ^= value[token]
        assert parity in seen
    assert instance.start in (None, network.placement)


def fewest(instance, layers=False):
    """The fewest CX, or layers, by breadth-first search from the end; all or no tokens fresh."""
    hardware = instance.hardware
    graph = nx.Graph(hardware.edges)
    matchings = [
        edges
        for count in range(1, 2 + layers)
        for edges in combinations(hardware.edges, count)
        if nx.is_matching(graph, set(edges))
    ]
    moves = [way for edges in matchings for way in product(*((e, e[::-1]) for e in edges))]
    terms = frozenset(sum(1 << token for token in term) for term in instance.terms)
    spare = {1 << k for k in range(instance.tokens, hardware.size)}
    singles = [1 << k for k in range(hardware.size)]
    level, steps = {(wires, terms) for wires in permutations(singles)}, 0
    seen = set(level)
    while not any(
        not left and (spare if instance.fresh else set(singles)) <= set(wires)
        for wires, left in level
    ):
        later = set()
        for (wires, left), move in product(level, moves):
            after = list(wires)
            for control, target in move:
                after[target] ^= after[control]
            later.add((tuple(after), left.difference(after)))
        level, steps = later - seen, steps + 1
        seen |= level
    return steps


def noise_of(gate, readout, **settings):
    """Noise of two-qubit gates and readout alone."""
    none = (0.0,) * len(readout)
    return Noise(tuple(gate), tuple(readout), none, none, **settings)
