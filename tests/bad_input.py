"""What both `solve` and the pass must refuse, and the cause that they must name."""

from tests.reference import complete, line

TRIANGLE, ISLANDS = complete(3), [(0, 1), (2, 3)]
BAD_OPTIONS = [
    ({"method": "magic"}, "choose one of"),
    ({"objective": "speed"}, "choose one of"),
    ({"effort": 4}, "effort"),
    ({"effort": True}, "effort"),
    ({"solver": "cplex"}, "solver"),
    ({"symmetry": None}, "symmetry"),
    ({"time_limit": -1}, "time_limit"),
    ({"time_limit": float("nan")}, "time_limit"),
    ({"time_limit": "1"}, "time_limit"),
    ({"seed": 0.5}, "seed"),
    ({"executor": 2}, "Executor"),
    ({"progress": "yes"}, "progress"),
    ({"method": "exact", "objective": "depth"}, "use method='auto'"),
    ({"initial_placement": 3}, "initial_placement must"),
    ({"efort": 1}, "efort"),
]
UNSOLVABLE = [
    (line(2), TRIANGLE, None, "3 qubits.*only 2"),
    (ISLANDS, TRIANGLE, None, "never meet"),
    (ISLANDS, [(0, 1)], [0, 3], "never meet"),
    (line(3), TRIANGLE, [0, 1], "leaves out 2"),
    (line(3), TRIANGLE, [0, 1, 1], "own node"),
    (line(3), TRIANGLE, [0, 1, 7], "not in the hardware graph"),
]
