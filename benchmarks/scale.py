"""Two-qubit gates and depth against time on device-sized graphs, beside other routers."""

from functools import partial

from matplotlib.figure import Figure
from qiskit.transpiler import generate_preset_pass_manager

from qiskit_tmp_routing import generate_tmp_pass_manager

from . import peers, pytket_peers
from .harness import Results, show_cases, summarise
from .workloads import cost_layer, device, from_plus, graph

CASES = {
    "grid4x5": ["reg3-16", "reg3-20", "er50-20", "complete-20"],
    "heavyhex156": ["reg3-20", "reg3-40", "reg3-100", "reg4-60", "ba-50", "er30-30", "complete-40"],
    "grid10x12": ["reg3-24", "reg3-60", "reg3-120", "reg4-80", "er30-40", "complete-36"],
}
OURS = {f"effort {effort}": {"effort": effort} for effort in range(4)}
VARIANTS = {"synthesis": "swaps", "preserve": "state", "objective": "depth"}
OURS |= {f"{option} {value}": {option: value} for option, value in VARIANTS.items()}
QISKIT, SABRE, PYTKET, LINE = "Qiskit level 3", "SABRE, 200 trials", "pytket", "line strategy"
PEERS = [QISKIT, SABRE, PYTKET, LINE]
FIGURES = {"gates": "two-qubit gates", "depth": "two-qubit depth"}


def measure(results: Results) -> None:
    """Route one cost layer of each case with every router."""
    for device_name, graphs in CASES.items():
        coupling = device(device_name)
        settings = peers.settings_for(coupling)
        managers = {
            name: generate_tmp_pass_manager(2, **settings, **options)
            for name, options in OURS.items()
        } | {QISKIT: generate_preset_pass_manager(3, **settings)}
        for name in graphs:
            connections = graph(name)
            routers = {
                router: partial(peers.figures, manager, from_plus(cost_layer(connections)))
                for router, manager in managers.items()
            }
            for router, route in (
                (SABRE, partial(peers.by_sabre, coupling, connections, 200)),
                (PYTKET, partial(pytket_peers.by_routing, coupling, connections)),
                (LINE, partial(peers.by_line_strategy, connections)),
            ):
                routers[router] = partial(peers.finished, route)
            for router, take in routers.items():
                results.measure(take, case=f"{device_name}-{name}", router=router)


def report(results: Results) -> None:
    """Print the tables and draw the plot."""
    means = summarise(results, [*OURS, *PEERS], QISKIT)
    shown = ["effort 2", *list(OURS)[4:], *PEERS]
    show_cases(results, shown)

    figure = Figure(figsize=(10, 4.2), layout="constrained")
    labels = {f"{option} {value}": f'tmp, {option}="{value}"' for option, value in VARIANTS.items()}
    labels[LINE] = "line strategy, our placement"
    efforts = [means[f"effort {effort}"] for effort in range(4)]
    for axes, (key, title) in zip(figure.subplots(1, 2), FIGURES.items()):
        seconds, values = ([mean[it] for mean in efforts] for it in ("seconds", key))
        axes.plot(seconds, values, "o-", label="tmp, efforts 0 to 3")
        for router, marker in zip(shown[1:], "P*Ds^Xv"):
            mean = means[router]
            axes.plot(mean["seconds"], mean[key], marker, label=labels.get(router, router))
        top = 1.08 * max(mean[key] for mean in means.values())
        axes.set(xscale="log", xlabel="seconds", title=title, ylim=(0, top))
        axes.grid(alpha=0.3)
    figure.axes[0].set_ylabel(f"relative to {QISKIT}")
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=4)
    results.save_plot(figure, "scale")


if __name__ == "__main__":
    stored = Results("scale", __doc__)
    measure(stored)
    report(stored)
