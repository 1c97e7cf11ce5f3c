import gc
import os
import warnings

import pytest
from hypothesis import HealthCheck, settings

from qiskit_tmp_routing.runtime import effort, search_cache

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=int(os.environ.get("EXAMPLES", "100")),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_collection_finish():
    """Spare each later collection of garbage the objects of all imports and tests."""
    gc.freeze()


@pytest.fixture
def low_effort(monkeypatch):
    """Levels 2 and 3 with all their stages, but the searches of effort 1, and fewer windows."""
    from qiskit_tmp_routing.transpiler import stage

    usual = stage.routing_stage

    def routing_stage(config, level, **options):
        return usual(config, level, **{"effort": min(level, 1), **options})

    monkeypatch.setattr(stage, "routing_stage", routing_stage)
    monkeypatch.setattr(effort, "CIRCUIT_WINDOWS", tuple(it / 5 for it in effort.CIRCUIT_WINDOWS))


@pytest.fixture(scope="session")
def fake():
    """Fake backends by name, built once."""
    from qiskit_ibm_runtime import fake_provider

    built = {}

    def backend(name, **settings):
        key = name, *settings.items()
        if key not in built:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                built[key] = getattr(fake_provider, name)(**settings)
        return built[key]

    return backend


@pytest.fixture(autouse=True)
def searches_afresh(monkeypatch):
    """A test of seeds or engines would otherwise be answered by an earlier call."""
    monkeypatch.setattr(search_cache.for_circuits, "most_results", 0)
    search_cache.for_circuits.clear()
