from itertools import combinations

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from mssig.diagrams.compiler import compile_together
from mssig.diagrams.formula import Circuit, dual_of
from mssig.diagrams.source import Stored
from tests.diagrams.truth_tables import (
    as_set,
    assert_reduced,
    diagram_from,
    names,
    rows,
    table_of,
    upward_closure,
)

N = 4
EVERY_ROW = set(rows(N))


@st.composite
def formulas(draw, kinds=("atleast", "not", "xor", "source")):
    """A formula, and its table as worked out gate by gate on sets of rows."""
    circuit = Circuit()
    gates = [(circuit.variable(name), {row for row in EVERY_ROW if row[i]}) for i, name in enumerate(names(N))]
    for kind in draw(st.lists(st.sampled_from(kinds), min_size=1, max_size=6)):
        chosen = [gates[-1], *draw(st.lists(st.sampled_from(gates), max_size=4))]
        inputs = [gate for gate, _ in chosen]
        true_inputs = {row: sum(row in table for _, table in chosen) for row in EVERY_ROW}
        if kind == "atleast":
            k = draw(st.integers(0, len(inputs) + 1))
            gates.append((circuit.at_least(k, inputs), {row for row in EVERY_ROW if true_inputs[row] >= k}))
        elif kind == "xor":
            gates.append((circuit.parity(inputs), {row for row in EVERY_ROW if true_inputs[row] % 2}))
        elif kind == "not":
            gates.append((circuit.negation(inputs[0]), EVERY_ROW - chosen[0][1]))
        else:
            table = upward_closure(N, draw(st.sets(st.sampled_from(rows(N)), max_size=3)))
            gates.append((circuit.include(Stored(diagram_from(N, table))), table))
    output, table = gates[-1]
    return circuit.formula(output), table


@given(formulas())
def test_a_formula_evaluates_to_its_table(case):
    formula, table = case
    truth = [row in table for row in rows(N)]
    assert [formula.evaluate(as_set(row)) for row in rows(N)] == truth
    values = np.array(rows(N), dtype=bool).T[[names(N).index(name) for name in formula.variables]]
    assert formula.evaluate_many(values).tolist() == truth


@given(formulas(), st.permutations(names(N)))
def test_a_formula_compiles_to_its_table_in_any_order(case, order):
    formula, table = case
    diagram = formula.diagram(tuple(order), None)
    assert table_of(diagram) == table
    assert_reduced(diagram)


@given(formulas())
def test_the_dual_negates_the_variables_and_the_value(case):
    formula, table = case
    expected = {tuple(1 - x for x in row) for row in EVERY_ROW - table}
    assert table_of(dual_of(formula).diagram(names(N), None)) == expected


@given(formulas(kinds=("atleast", "not", "xor")))
def test_a_positive_formula_is_monotone(case):
    formula, table = case
    assert not formula.is_positive() or upward_closure(N, table) == table


def test_two_negations_are_positive_and_one_is_not():
    circuit = Circuit()
    once = circuit.negation(circuit.variable("a"))
    assert circuit.formula(circuit.negation(once)).is_positive()
    assert not circuit.formula(once).is_positive()


@given(formulas(), formulas())
def test_formulas_compile_together_in_one_order(first, second):
    diagrams = compile_together([first[0], second[0]], names(N))
    assert diagrams[0].variables == diagrams[1].variables
    assert [table_of(diagram) for diagram in diagrams] == [first[1], second[1]]


def test_a_long_list_of_sets():
    circuit = Circuit()
    sets = [circuit.all_of(map(circuit.variable, chosen)) for chosen in combinations(names(7), 3)]
    diagram = circuit.formula(circuit.any_of(sets)).diagram(names(7), None)
    assert table_of(diagram) == {row for row in rows(7) if sum(row) >= 3}


@given(st.lists(st.integers(0, 9), min_size=N, max_size=N))
def test_endurance_is_the_life_of_the_best_path(lives):
    circuit = Circuit()
    a, b, c, d = map(circuit.variable, names(N))
    formula = circuit.formula(circuit.any_of([circuit.all_of([a, b]), circuit.all_of([c, d])]))
    assert formula.endurance(np.array(lives)[:, None]).tolist() == [max(min(lives[:2]), min(lives[2:]))]
