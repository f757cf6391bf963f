"""Strategies for what goes with a system: probabilities, types and links."""

from hypothesis import strategies as st

import mssig as ms
from mssig import testing

probabilities = st.fractions(0, 1, max_denominator=12)


def by_component(system, values=probabilities):
    return st.fixed_dictionaries(dict.fromkeys(system.components, values))


def types(system):
    names = by_component(system, st.sampled_from("abc"))
    return names.map(lambda of: {name: [c for c in of if of[c] == name] for name in dict.fromkeys(of.values())})


def linked_systems(**sizes):
    return testing.systems(**sizes).flatmap(lambda s: by_component(s).map(lambda a: ms.ProbabilisticSystem(s, a)))
