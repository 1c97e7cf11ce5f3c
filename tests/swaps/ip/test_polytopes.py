"""The paper's linear descriptions have integral optima for random objectives."""

from itertools import combinations, product

import networkx as nx
import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp

from qiskit_tmp_routing.results.labels import read_instance
from qiskit_tmp_routing.runtime.budget import Clock
from qiskit_tmp_routing.swaps.ip import flow, meeting
from qiskit_tmp_routing.swaps.ip.linear import LinearModel

GRAPHS = {
    "path": nx.path_graph(5),
    "cycle": nx.cycle_graph(5),
    "star": nx.star_graph(4),
    "house": nx.house_graph(),
}


def optima(model, free):
    """Vertices of the model's LP relaxation, on the variables in ``free``."""
    matrix = np.zeros((len(model.rows), model.size))
    for row, (plus, minus, _, _) in zip(matrix, model.rows):
        np.add.at(row, plus, 1)
        np.add.at(row, minus, -1)
    rows = LinearConstraint(matrix[:, free], *zip(*(row[2:] for row in model.rows)))
    rng = np.random.default_rng(0)
    return [milp(rng.normal(size=len(free)), constraints=rows, bounds=(0, 1)).x for _ in range(150)]


def all_integral(points):
    return np.allclose(points, np.round(points), atol=1e-7)


def one_connection(graph, steps):
    model = LinearModel(Clock())
    network = flow.Flow(model, read_instance(graph, [(0, 1)]).instance, steps)
    for time, token in product(network.times, (0, 1)):
        model.exactly(1, network.at[time, token])
    return model, network


def y_relaxation(graph, family):
    model, network = one_connection(graph, steps=1)
    meets = model.variables(1, 2, len(network.arcs))
    meeting.connections_meet(network, meets)
    family(network, meets)
    return optima(model, [*network.at[:, :2].ravel(), *meets.ravel()])


@pytest.mark.parametrize("name", GRAPHS)
def test_yieq_is_integral_for_one_connection_and_mccormick_is_not(name):
    assert all_integral(y_relaxation(GRAPHS[name], meeting.y_needs_both_ends))
    assert not all_integral(y_relaxation(GRAPHS[name], meeting.y_equals_product))


def maximal_blocks(nodes, related):
    """The inclusion-maximal (I, J) in which every i of I is related to every j of J."""
    blocks = set()
    for rows in (rows for size in range(len(nodes) + 1) for rows in combinations(nodes, size)):
        columns = tuple(j for j in nodes if all(related(i, j) for i in rows))
        blocks.add((tuple(i for i in nodes if all(related(i, j) for j in columns)), columns))
    return sorted(blocks)


@pytest.mark.parametrize("equality", [True, False])
@pytest.mark.parametrize("name", GRAPHS)
def test_the_biclique_description_is_integral_and_exact(name, equality):
    graph = GRAPHS[name]
    model, network = one_connection(graph, steps=0)
    (z,), (p_at, q_at) = model.variables(1), network.at[0, :2]
    for rows, columns in maximal_blocks(list(graph), graph.has_edge) if equality else ():
        model.at_most(1, [*p_at[list(rows)], *q_at[list(columns)]], [z])
    for rows, columns in maximal_blocks(list(graph), lambda i, j: not graph.has_edge(i, j)):
        model.at_most(2, [*p_at[list(rows)], *q_at[list(columns)], z])
    points = optima(model, [*p_at, *q_at, z])
    assert all_integral(points)
    for point in np.round(points):
        adjacent = graph.has_edge(point[:5].argmax(), point[5:10].argmax())
        assert point[-1] == adjacent if equality else point[-1] <= adjacent


@pytest.mark.parametrize("name", GRAPHS)
def test_the_few_bicliques_of_zeq_decide_every_binary_point(name):
    graph = GRAPHS[name]
    model, network = one_connection(graph, steps=0)
    meets = model.variables(1, 1)
    meeting.adjacency_implies_z(network, meets)
    meeting.z_implies_adjacency(network, meets)
    for i, j, z in product(graph, graph, (0, 1)):
        values = np.zeros(model.size)
        values[[network.at[0, 0, i], network.at[0, 1, j], meets[0, 0]]] = 1, 1, z
        holds = all(
            r.low <= values[r.plus].sum() - values[r.minus].sum() <= r.high for r in model.rows
        )
        assert holds == (z == graph.has_edge(i, j))
