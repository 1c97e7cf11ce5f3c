"""How closely a time limit and Ctrl-C are obeyed."""

import os
import signal
import threading
import time
from functools import partial

from qiskit_tmp_routing import solve, synthesize

from .harness import Results, Row, show
from .workloads import device, graph, terms

SECONDS = 2.0
CASES = [
    ("auto", "grid32x32", "reg3-1000"),
    ("auto", "heavyhex156", "complete-156"),
    ("anneal", "heavyhex156", "reg3-100"),
    ("exact", "grid4x5", "reg4-20"),
    ("exact", "heavyhex156", "reg3-14"),
    ("zieq", "grid3x3", "er80-9"),
    ("zieq", "heavyhex156", "reg3-40"),
    ("zeq", "grid4x5", "reg4-20"),
    ("yieq", "grid4x5", "reg4-20"),
    ("yeq", "grid4x5", "er50-20"),
    ("synthesize", "heavyhex156", "reg3-100"),
    ("synthesize", "heavyhex156", "labs-16"),
    ("synthesize", "grid10x12", "xor3-100-5000"),
]
LONG_SECONDS = 10.0
LARGEST = [("auto", "grid100x100", "reg3-4000"), ("auto", "grid100x100", "reg50-4000")]
LARGEST += [("auto", "grid22x22", "complete-447"), ("synthesize", "grid100x100", "reg3-4000")]


def stopping(way: str, seconds: float, method: str, device_name: str, name: str) -> Row:
    """How long after the limit, or the signal, the call gives control back."""
    problem = terms(name) if name.startswith(("labs", "xor")) else graph(name)
    function = synthesize if method == "synthesize" else partial(solve, method=method)
    call = partial(function, device(device_name), problem, effort=3)
    began = time.perf_counter()
    if way == "time limit":
        call(time_limit=seconds)
    else:
        timer = threading.Timer(seconds, os.kill, (os.getpid(), signal.SIGINT))
        timer.start()
        try:
            call()
        except KeyboardInterrupt:
            pass
        finally:
            timer.cancel()
    late = time.perf_counter() - began - seconds
    for thread in threading.enumerate():
        if thread.name == "tmp-routing":
            thread.join()
    return {"late": round(late, 2), "idle": round(time.perf_counter() - began - seconds, 2)}


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job ignores it.
    results = Results("stopping", __doc__)
    plans = [(way, SECONDS, case) for way in ("time limit", "Ctrl-C") for case in CASES]
    plans += [("time limit", LONG_SECONDS, case) for case in LARGEST]
    rows = [
        results.measure(partial(stopping, way, at, *case), way=way, at=at, case=" ".join(case))
        for way, at, case in plans
    ]
    show(
        "Seconds until the call returns, and until its threads end",
        list(rows[0]),
        (list(row.values()) for row in rows),
    )
