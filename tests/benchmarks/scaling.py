"""Time and memory against the number of genomes, on simulated outbreaks. Each size runs in a process of its own."""

import resource
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from matplotlib.figure import Figure

from coalmc.jit.compiler import kernel
from coalmc.moves.heights import move_heights
from coalmc.moves.regraft import try_regraft
from coalmc.moves.views import enter_history
from tests.benchmarks.outbreak import outbreak
from tests.benchmarks.timing import cpu_seconds, print_header, print_row, warm_chain

SIZES = (100, 1000, 10_000)


@kernel
def regraft_each_node(chain):
    gene = chain.genes[0]
    tree = gene.tree
    for node in range(len(tree.parent)):
        if node != tree.root and tree.parent[node] != tree.root:
            try_regraft(chain, gene, node)


def measure(genomes):
    """Seconds for a height move at each node, for a regraft at each, and for a history; and the peak memory in MB."""
    chain = warm_chain(outbreak(genomes), genomes / 1000)
    history = cpu_seconds(lambda: enter_history(chain))
    heights = cpu_seconds(lambda: move_heights(chain, 1))
    regrafts = cpu_seconds(lambda: regraft_each_node(chain))
    return heights, regrafts, history, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def plot(sweeps, histories, memory, path):
    figure = Figure(figsize=(8, 3), layout="constrained")
    left, right = figure.subplots(1, 2)
    left.loglog(SIZES, sweeps, "o-", label="a sweep")
    left.loglog(SIZES, histories, "s-", label="drawing a history")
    left.set(xlabel="genomes", ylabel="CPU seconds")
    left.legend(frameon=False)
    right.loglog(SIZES, memory, "o-")
    right.set(xlabel="genomes", ylabel="peak memory, MB")
    figure.savefig(path, dpi=90)


def main(picture="build/scaling.png"):
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:
        heights, regrafts, histories, memory = zip(*pool.map(measure, SIZES))
    sweeps = [one + other for one, other in zip(heights, regrafts)]
    print_header("Genomes", "Heights, ms", "Regrafts, ms", "Growth of the sweep", "History, ms", "Memory, MB")
    for row, genomes in enumerate(SIZES):
        growth = f"{sweeps[row] / sweeps[row - 1]:.1f}×" if row else ""
        height, regraft, history = (f"{1e3 * seconds[row]:.3g}" for seconds in (heights, regrafts, histories))
        print_row(f"{genomes:,}", height, regraft, growth, history, f"{memory[row]:,.0f}")
    Path(picture).parent.mkdir(exist_ok=True)
    plot(sweeps, histories, memory, picture)


if __name__ == "__main__":
    main(*sys.argv[1:])
