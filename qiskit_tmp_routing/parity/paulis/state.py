"""From a Pauli network to the arrays that its kernel works on, and back."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...problem.paulis import KEY, Held, PauliInstance, PauliNetwork
from ..network_state import NetworkState
from ..term_tables import cuckoo_table
from ..wires import GATES, MOST_WALKED, RewriteSettings
from . import window_kernels as kernels
from .tables import pauli_tables


class Snapshot(NamedTuple):
    """A network as the kernel left it, with the keys that each wire starts and ends with."""

    gates: np.ndarray
    at_start: np.ndarray
    at_end: np.ndarray


class PauliState(NetworkState):
    """The kernel's state for one Pauli network."""

    instance: PauliInstance
    wires: kernels.PauliWires

    def __init__(self, instance: PauliInstance, network: PauliNetwork, seed: int) -> None:
        super().__init__(instance, network)
        size, count = len(self.nodes), len(network.gates)
        tokens = self.wire_of[list(network.placement)]
        self._order = list(dict.fromkeys([*tokens.tolist(), *range(size)]))
        held = np.zeros((size, 4, 2), np.uint64)
        held[self._order, 1:] = _keys(instance.held_at_start(size))[:, :, None]
        gates = np.zeros((2 * count + 100, 4), np.uint16)
        gates[:count, :2] = self.wire_of[np.array(network.gates, int).reshape(-1, 2)]
        gates[:count, 2:] = np.frombuffer(network.letters, np.uint8).reshape(-1, 2)
        stack, top, ceiling = self.stacks(gates[:count, :2], size)
        keys = instance.derived(_key_table)
        self._ends = self.wire_of[list(network.final_placement)]
        self._faults = None if instance.noise is None else self._wire_faults()
        extra, turn = np.zeros((0, 0)), np.zeros(size)
        if self._faults is not None and count:
            of_gates, of_turns = self._faults[:2]
            self._usual = np.median(of_gates[gates[:count, 0], gates[:count, 1]]) + of_turns.mean()
            extra, turn = of_gates / self._usual - 1, of_turns / self._usual
        self.wires = kernels.PauliWires(
            neighbours=self.hardware.neighbour_table,
            degree=np.array(self.hardware.degrees, np.uint16),
            keys=keys,
            waiting=np.zeros(len(keys), np.uint8),
            held=held,
            at_start=np.zeros((size, 4), np.uint64),
            gates=gates,
            named=np.zeros((len(gates), 2), np.uint64),
            stack=stack,
            stacked=np.zeros_like(stack),
            top=top,
            ceiling=ceiling,
            front=np.zeros(size, np.uint64),
            last=np.zeros(size, np.uint64),
            extra=extra,
            turn=turn,
            far=np.zeros((3, 4, 4), np.uint64),
            local=np.zeros((kernels.LOCAL_ROWS, MOST_WALKED), np.uint64),
            tally=np.array([count, 0], np.int64),
            random=np.random.default_rng(seed).integers(1 << 63, size=1, dtype=np.uint64),
        )
        self._first_depth = network.depth

    def sweep(self, settings: RewriteSettings, sweeps: int) -> None:
        """Sweep from the end to the start and back, some times over."""
        kernels.sweep(self.wires, pauli_tables(), settings, sweeps)

    def price(self) -> float:
        """Return the gates or, with noise, the faults of gates, waiting and readout."""
        if self._faults is None or self.instance.noise is None or not self.gates:
            return self.gates
        of_gates, of_turns, waiting, readout = self._faults
        gates = self.wires.gates[: self.gates]
        wires, letters = gates[:, :2].ravel(), gates[:, 2:].ravel()
        order = np.argsort(wires, kind="stable")
        wires, letters = wires[order], letters[order]
        turns = wires[1:][(np.diff(wires) == 0) & (np.diff(letters) != 0)]
        load = np.bincount(wires, minlength=len(waiting))
        idle = np.maximum(0, (self.depth or self._first_depth) - load) * (load > 0)
        ends = (
            self._ends
            if not self.depth
            else self._wires_with(self.snapshot().at_end, self.instance.outputs)
        )
        in_gates = of_gates[gates[:, 0], gates[:, 1]].sum() + of_turns[turns].sum()
        return float(in_gates + idle @ waiting + readout[ends].sum())

    def waiting_price(self) -> float:
        """What one more layer costs on one wire, in gates."""
        assert self._faults is not None
        return float(self._faults[2][self._ends].mean() / self._usual)

    def snapshot(self) -> Snapshot:
        """Copy the network after a sweep."""
        now = self.wires
        rows = now.gates[: now.tally[GATES]], now.at_start[:, 1:], now.held[:, 1:, kernels.KEY]
        return Snapshot(*map(np.copy, rows))

    def network(self, snapshot: Snapshot) -> PauliNetwork:
        """Return a copied network on the instance's nodes, with each wire's X and Z as 1 and 2."""
        gates, own = snapshot.gates, self.instance.held_at_start(len(self.nodes))
        starts = self._wires_with(snapshot.at_start, own)
        letter_of = np.zeros((len(starts), 4), np.uint8)
        is_same = snapshot.at_start[starts][:, :, None] == _keys(own)[:, None, :]
        letter_of[starts, 1:] = is_same.argmax(axis=2) + 1
        ends, nodes = self._wires_with(snapshot.at_end, self.instance.outputs), np.array(self.nodes)
        return PauliNetwork(
            tuple(nodes[starts[: self.instance.tokens]].tolist()),
            self.pairs(nodes[gates[:, :2]]),
            tuple(nodes[ends].tolist()),
            letter_of[gates[:, :2], gates[:, 2:]].tobytes(),
        )

    @staticmethod
    def _wires_with(held: np.ndarray, wanted: Sequence[Held]) -> np.ndarray:
        wire_with = {key: wire for wire, keys in enumerate(held.tolist()) for key in keys}
        return np.array([wire_with[x & KEY] for x, _ in wanted])

    def _wire_faults(self) -> tuple[np.ndarray, ...]:
        """Of a gate on each pair; of each wire's turn, its wait for a layer, and its readout."""
        noise, nodes = self.instance.noise, self.nodes
        assert noise is not None
        rows = noise.rotation, np.multiply(noise.waiting, noise.layer_time), noise.readout
        return self.gate_faults()[:-1, :-1].astype(float), *(np.array(it)[nodes] for it in rows)


def _keys(paulis: Sequence[Held]) -> np.ndarray:
    return np.array([(x & KEY, z & KEY, (x ^ z) & KEY) for x, z in paulis], np.uint64)


def _key_table(instance: PauliInstance) -> np.ndarray:
    return cuckoo_table([it & KEY for it in instance.rotations])
