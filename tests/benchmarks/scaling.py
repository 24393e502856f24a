"""Time and memory against the number of genomes, on simulated outbreaks.

The sizes take turns to be timed, so that a change in the machine's load falls on all alike.
"""

import resource
import sys
from functools import partial
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from coalmc.jit.compiler import kernel
from coalmc.moves.heights import move_heights
from coalmc.moves.regraft import try_regraft
from coalmc.moves.views import enter_history
from tests.benchmarks.outbreak import outbreak
from tests.benchmarks.timing import cpu_seconds, print_header, print_row, warm_chain

SIZES = (100, 1000, 10_000)
TURNS = 9


@kernel
def regraft_each_node(chain):
    gene = chain.genes[0]
    tree = gene.tree
    for node in range(len(tree.parent)):
        if node != tree.root and tree.parent[node] != tree.root:
            try_regraft(chain, gene, node)


def measure(chain):
    """Seconds for a history, for a height move at each node, and for a regraft at each."""
    actions = partial(enter_history, chain), partial(move_heights, chain, 1), partial(regraft_each_node, chain)
    return [cpu_seconds(action, budget=0.1) for action in actions]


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
    chains, memory = [], []
    for genomes in SIZES:
        chains.append(warm_chain(outbreak(genomes), genomes / 1000))
        memory.append(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024)
    histories, heights, regrafts = np.median([list(map(measure, chains)) for _ in range(TURNS)], axis=0).T
    sweeps = heights + regrafts
    print_header("Genomes", "Heights, ms", "Regrafts, ms", "Growth of the sweep", "History, ms", "Memory, MB")
    for row, genomes in enumerate(SIZES):
        growth = f"{sweeps[row] / sweeps[row - 1]:.1f}×" if row else ""
        height, regraft, history = (f"{1e3 * seconds[row]:.3g}" for seconds in (heights, regrafts, histories))
        print_row(f"{genomes:,}", height, regraft, growth, history, f"{memory[row]:,.0f}")
    Path(picture).parent.mkdir(exist_ok=True)
    plot(sweeps, histories, memory, picture)


if __name__ == "__main__":
    main(*sys.argv[1:])
