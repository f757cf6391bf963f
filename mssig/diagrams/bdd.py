"""The bridge to OxiDD: Boolean operations there, layered diagrams here."""

import tempfile
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path
from typing import TypeAlias

import numpy as np
from oxidd.bdd import BDDFunction, BDDManager
from oxidd.util import DDMemoryError

from mssig import limits
from mssig.diagrams.bdd_managers import (
    BYTES_PER_NODE,
    MODEST_CAPACITY,
    SMALL_CAPACITY,
    managed,
    on_deep_stack,
    stack_for,
)
from mssig.diagrams.builder import ACCEPT, REJECT, OverBudget, build, layered
from mssig.diagrams.diagram import FALSE, TRUE, Array, Diagram, Order

__all__ = ["BDDFunction", "BDDManager", "imported", "minimal_solutions", "reordered", "run"]

#: A computation yields the share of its work that is done and its latest result. The last one is the answer.
Computation: TypeAlias = Callable[[BDDManager], Iterator[tuple[float, BDDFunction]]]

_SHALLOW = 400  # variables for which OxiDD's recursion fits any thread's stack
_WALKED_NODES = 500  # a smaller BDD is read node by node, and a larger one is exported as a table


def run(order: Order, computation: Computation, budget: int | None) -> Diagram:
    """The layered diagram of a BDD computation in which variable i is ``order[i]``."""
    if budget is None:
        for modest in (SMALL_CAPACITY, MODEST_CAPACITY):  # a large manager takes long to set up
            with suppress(OverBudget):
                return run(order, computation, modest)
    most = limits.limit("bdd_nodes")
    capacity = min(max(budget or most, SMALL_CAPACITY), most, 2**31)
    if capacity > MODEST_CAPACITY or limits.limit("memory"):
        room = min(limits.memory_budget(), limits.free_address_space() - 3 * stack_for(len(order)))
        capacity = min(capacity, int(max(room, 0)) // BYTES_PER_NODE)
    done = 0.0
    stopped = threading.Event()

    def compute(manager: BDDManager, cleanup: ExitStack) -> Diagram | Array | None:
        """A small diagram, the table of a large one, or None if there is no room."""
        nonlocal done
        result = manager.false()
        collections = at_first = manager.gc_count()
        try:
            for done, result in computation(manager):
                if stopped.is_set():
                    return None
                if budget is not None and budget < capacity:
                    if (manager.num_inner_nodes() if done < 1 else result.node_count()) > budget:
                        return None
                # A manager that is nearly full spends its time collecting garbage, so it is given up early.
                elif done < 1 and manager.gc_count() > collections:
                    manager.gc()
                    collections = manager.gc_count()
                    if manager.num_inner_nodes() > capacity // 2 or (budget and collections > at_first + 3):
                        return None
        except DDMemoryError:
            return None
        if capacity > MODEST_CAPACITY or result.node_count() >= _WALKED_NODES:
            with suppress(OSError):  # without room for a temporary file, the slower way remains
                return _table(manager, result, cleanup)
        return _from_function(order, result)

    with managed(capacity, len(order)) as manager, ExitStack() as cleanup:
        cleanup.callback(stopped.set)
        if capacity <= MODEST_CAPACITY and len(order) <= _SHALLOW:
            outcome = compute(manager, cleanup)
        else:
            outcome = on_deep_stack(partial(compute, manager, cleanup), stack_for(len(order)), lambda: done)
    del manager  # to make room for the layers
    if outcome is not None:
        return outcome if isinstance(outcome, Diagram) else _from_table(order, outcome)
    if budget is not None:
        raise OverBudget(done)
    name = "bdd_nodes" if capacity == most else "memory"
    what = f"The decision diagram fills {capacity:,} nodes with {int(100 * done)}% of the gates combined"
    raise limits.too_large(name, what)


def imported(manager: BDDManager, diagram: Diagram, positions: Sequence[int]) -> BDDFunction:
    """A diagram as a BDD in which its layer i reads the variable ``positions[i]``."""
    below = [manager.false(), manager.true()]
    for position, layer in zip(reversed(positions), reversed(diagram.layers), strict=True):
        choose = manager.var(position).ite
        below = [choose(below[high], below[low]) for low, high in zip(*layer.tolist(), strict=True)]
    return below[diagram.root]


def reordered(diagram: Diagram, order: Order, budget: int | None) -> Diagram:
    """The same function with its variables in another order."""
    position = {variable: i for i, variable in enumerate(order)}
    positions = [position[variable] for variable in diagram.variables]
    return run(order, lambda manager: iter([(1.0, imported(manager, diagram, positions))]), budget)


def minimal_solutions(diagram: Diagram) -> Diagram:
    """The diagram that accepts the minimal true sets of a monotone function (Rauzy, 1993)."""

    def computation(manager: BDDManager) -> Iterator[tuple[float, BDDFunction]]:
        true = minimal = [manager.false(), manager.true()]
        for position in reversed(range(len(diagram.layers))):
            choose = manager.var(position).ite
            nodes = list(zip(*diagram.layers[position].tolist(), strict=True))
            # A minimal set has this variable only if the rest of the set is not enough without it.
            minimal = [choose(true[low].imp_strict(minimal[high]), minimal[low]) for low, high in nodes]
            true = [choose(true[high], true[low]) for low, high in nodes]
            yield 1 - position / len(diagram.layers), minimal[FALSE]
        yield 1.0, minimal[diagram.root]

    return run(diagram.variables, computation, None)


def _table(manager: BDDManager, function: BDDFunction, cleanup: ExitStack) -> Array:
    """Rows of (low child, high child, variable) for the nodes: the two constants first, the root last."""
    constants = np.array([[FALSE, FALSE, -1], [TRUE, TRUE, -1]], dtype=np.int32)
    if function.node_var() is None:
        return constants[[FALSE, TRUE, int(function.valid())]]
    # The caller removes the folder, so that it goes even when Ctrl-C leaves this thread behind.
    path = Path(cleanup.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True)), "nodes.dddmp")
    manager.export_dddmp(path, [function], ascii=True)
    limits.check_memory(4 * path.stat().st_size, "The decision diagram")
    header, _, body = path.read_bytes().partition(b"\n.nodes\n")
    if b".end" not in body[-16:]:
        raise OSError(f"{path} was cut short")
    # DDDMP numbers nodes from 1, children first, and variables by their place in the list ".ids".
    ids = next(line for line in header.splitlines() if line.startswith(b".ids"))
    variables = np.array(ids.split()[1:], dtype=np.int32)
    first, _, body = body.split(b"\n", 2)
    rows = np.fromstring(body[: body.rindex(b".end")], dtype=np.int32, sep=" ").reshape(-1, 4)
    children = rows[:, [3, 2]] - 1
    if first.split()[1] == b"T":
        children = np.where(children > TRUE, children, TRUE - children)
    return np.concatenate([constants, np.column_stack([children, variables[rows[:, 1]]])])


def _from_table(order: Order, table: Array) -> Diagram:
    children = np.ascontiguousarray(table[:, :2].T)
    variable = table[:, 2].copy()
    if variable[-1] < 0:
        return Diagram((), (), int(children[0, -1])).padded(order)

    return layered(order, children, variable)


def _from_function(order: Order, function: BDDFunction) -> Diagram:
    if function.node_var() is None:
        return Diagram((), (), int(function.valid())).padded(order)

    def step(layer: int, node: BDDFunction, value: int) -> object:
        if node.node_var() != layer:
            return node
        child = node.cofactor_true() if value else node.cofactor_false()
        assert child is not None
        if child.node_var() is None:
            return ACCEPT if child.valid() else REJECT
        return child

    return build(order, function, step, reduce=False)
