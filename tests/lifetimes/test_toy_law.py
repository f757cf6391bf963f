"""A law that is defined here alone works everywhere, or is refused by the name of its class."""

import inspect
from fractions import Fraction
from types import MappingProxyType

import numpy as np
import pytest
import xarray as xr
from scipy import stats

import mssig as ms
from mssig.io.model.law_formats import LAW_FORMATS, LawFormat
from mssig.lifetimes.failure_orders.markov_jumps import MarkovJumps
from mssig.lifetimes.in_time.markov_chain import ChainProcess
from mssig.lifetimes.working_sets import members_of

RATES = np.array([1.0, 2.0, 3.0])
#: The same lifetimes as the toys have, computed from margins and not from jumps.
TWIN = ms.Independent([stats.expon(scale=1 / rate) for rate in RATES])


def rates_in(masks, exact=False):
    return RATES * members_of(masks, 3)


class Bare(ms.Law):
    components = (1, 2, 3)

    def _draw(self, size, rng):
        raise AssertionError("A law must not be sampled unless the user asks for it.")

    def _content(self):
        return ()


class OnlyTimes(Bare):
    def process(self):
        return ChainProcess(self.components, rates_in)


class OnlyOrders(Bare):
    def failure_orders(self):
        return MarkovJumps(self.components, rates_in)


class Whole(OnlyTimes, OnlyOrders):
    pass


A = ms.System.from_expression("1 & 2 | 3")
B = ms.System.from_expression("1 & (2 | 3)")
LEVELS = ms.MultistateSystem.from_capacities({1: 1, 2: 1, 3: 2}, [2, 3])
ARGUMENTS = {"system": A, "a": A, "b": B, "t": [0.5, 1.0], "t1": 0.5, "t2": 1.0, "times": [0.5, 1.0], "n": 3}

# What a function needs of a law. One that is not named here is taken to need times.
NEED_ORDERS = {
    "signature",
    "tail_signature",
    "joint_signature",
    "joint_tail_signature",
    "relative_quality",
    "joint_relative_quality",
    "precedence",
    "barlow_proschan",
    "plot.signature",
    "plot.joint_signature",
    "plot.quality",
}
NEED_BOTH = {"cost_rate", "compare"}
# Its `lifetimes` are one distribution for each type, and no joint law.
TAKE_NO_LAW = {"reliability_by_type"}


def functions_of_a_law():
    public = {name: getattr(ms, name) for name in ms.__all__}
    public |= {f"plot.{name}": getattr(ms.plot, name) for name in ms.plot.__all__}
    functions = {name: value for name, value in public.items() if inspect.isfunction(value)}
    found = {name: f for name, f in functions.items() if "lifetimes" in inspect.signature(f).parameters}
    return {name: f for name, f in found.items() if name not in TAKE_NO_LAW} | {"plot.quality": ms.plot.quality}


FUNCTIONS = functions_of_a_law()


def call(name, law):
    """The function with the law, and with stock values for its other required arguments."""
    if name == "plot.quality":
        return ms.plot.quality(law)
    parameters = inspect.signature(FUNCTIONS[name]).parameters
    systems = (A, B) if "systems" in parameters else ()
    required = [p.name for p in parameters.values() if p.default is p.empty and p.name not in ("systems", "lifetimes")]
    arguments = {key: ARGUMENTS[key] for key in required}
    if name.startswith("plot.") and "t" in parameters:
        arguments["t"] = ARGUMENTS["t"]
    if name.startswith("plot.") and "times" in parameters:
        arguments["times"] = [[0.25, 0.5, 1.0]] * 2
    if "system" in arguments and "state" in name:
        arguments["system"] = LEVELS
    return FUNCTIONS[name](*systems, **arguments, lifetimes=law)


def numbers_in(result):
    """All that a result says in numbers; for a figure, what it draws."""
    if isinstance(result, ms.Verdict):
        parts = [bool(result)]
    elif isinstance(result, ms.Comparison):
        parts = [result.measures["mean_lifetime"], result.measures["cost_rate"], result.precedence]
    elif isinstance(result, xr.Dataset):
        parts = list(result.data_vars.values())
    elif hasattr(result, "figure"):
        parts = [line.get_ydata() for line in result.lines]
        parts += [patch.get_extents().height for patch in result.patches]
        parts += [x.get_array().filled(0) for x in [*result.images, *result.collections] if x.get_array() is not None]
    else:
        parts = [result]
    return np.concatenate([np.asarray(part, dtype=float).ravel() for part in parts])


def serves(kind, name):
    if name in NEED_BOTH:
        return kind is Whole
    return issubclass(kind, OnlyOrders if name in NEED_ORDERS else OnlyTimes)


def test_introspection_finds_the_functions():
    assert NEED_ORDERS | NEED_BOTH | {"survival_function", "is_smaller", "plot.hazard"} <= set(FUNCTIONS)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_toy_law_gives_the_right_value_or_is_refused_by_name(name):
    expected = numbers_in(call(name, TWIN))
    for kind in Bare, OnlyTimes, OnlyOrders, Whole:
        if serves(kind, name):
            assert numbers_in(call(name, kind())) == pytest.approx(expected, abs=1e-8, nan_ok=True), kind.__name__
        else:
            with pytest.raises(ms.InputError, match=kind.__name__):
                call(name, kind())


@pytest.mark.parametrize("exchangeable", [False, True])
@pytest.mark.parametrize("name", sorted(NEED_ORDERS))
def test_a_law_with_ties_has_no_failure_orders_even_if_it_offers_a_route(name, exchangeable):
    tied = type("Tied", (Whole,), {"has_ties": True, "exchangeable": exchangeable})
    with pytest.raises(ms.InputError, match="Tied has ties"):
        call(name, tied())


def test_an_exchangeable_law_needs_no_route():
    law = type("Symmetric", (Bare,), {"exchangeable": True})()
    assert ms.signature(A, lifetimes=law, exact=True).equals(ms.signature(A))
    assert ms.relative_quality(law, exact=True).sel(A="{1}").item() == Fraction(1, 3)


def test_fractions_are_refused_unless_the_law_says_that_it_is_rational():
    with pytest.raises(ms.InputError, match="Whole law gives no exact fractions"):
        ms.signature(A, lifetimes=Whole(), exact=True)


class Namesake(Bare):
    """Its attributes have the names of those of other laws, and mean something else."""

    rates = dists = MappingProxyType({1: 1, 2: 1, 3: 1})

    def process(self):
        return TWIN.process()


def test_a_law_is_not_known_by_the_names_of_its_attributes():
    first, third = ms.series([1]), ms.series([3])
    assert ms.is_smaller(third, first, lifetimes=Namesake())
    assert not ms.is_smaller(first, third, lifetimes=Namesake())
    model = ms.Model({"a": A}, lifetimes=Namesake(), failure_probabilities={1: 0.5})
    assert model != ms.Model({"a": A}, lifetimes=Namesake())


class Altered(ms.Exponential):
    def failure_orders(self):
        return MarkovJumps(self.components, rates_in)


@pytest.mark.parametrize("law", [Bare(), OnlyTimes(), OnlyOrders(), Altered([3, 2, 1])], ids=lambda x: type(x).__name__)
def test_a_law_without_an_entry_is_not_written(law, tmp_path):
    with pytest.raises(ms.InputError, match=type(law).__name__):
        ms.save(law, tmp_path / "law.json")
    with pytest.raises(ms.InputError, match=type(law).__name__):
        ms.write_model(ms.Model({"a": A}, lifetimes=law), tmp_path / "model.toml")
    assert not list(tmp_path.iterdir())


def test_one_entry_makes_a_law_writable(tmp_path):
    LAW_FORMATS.append(LawFormat(Whole, ("toy",), lambda law: {"toy": True}, lambda entry: Whole()))
    try:
        ms.save(Whole(), tmp_path / "law.json")
        ms.write_model(ms.Model({"a": A}, lifetimes=Whole()), tmp_path / "model.toml")
        assert ms.load(tmp_path / "law.json") == ms.read_model(tmp_path / "model.toml").lifetimes == Whole()
    finally:
        LAW_FORMATS.pop()
