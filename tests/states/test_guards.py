"""No public function takes the indicators of states for independent or exchangeable: each is right, or refuses."""

import inspect
from fractions import Fraction
from math import exp

import numpy as np
import pytest
from scipy import stats

import mssig as ms
from tests.state_oracle import Multistate

# Level 1 works while a + b >= 2. With each state equally likely it has 6 of the 9 vectors.
SYSTEM = Multistate.from_capacities({"a": [0, 1, 2], "b": [0, 1, 2]}, [2, 4])
ONLY_LEVEL = Multistate.from_capacities({"a": [0, 1, 2], "b": [0, 1, 2]}, [2])
LOW, HIGH = SYSTEM.decompose()
THIRDS = [Fraction(1, 3)] * 3
LAW = ms.Degradation({"a": [1, 1], "b": [1, 1]})

# A component is in state 2 with probability e^-t, and in state 1 with t e^-t. So the level survives with
# S(t) = 2 e^-t + (t^2 - 1) e^-2t, which is 2 / e at t = 1, and has the mean 7 / 4.
SURVIVAL = 2 / np.e
RIGHT = {
    "state_distribution": [Fraction(1, 3), Fraction(2, 3)],
    "unmet_demand": Fraction(1, 3),
    "birnbaum": [Fraction(1, 3)] * 4,
    "structural_importance": [Fraction(1, 3)] * 4,
    "survival_signature": [0, np.nan, np.nan, 0, 1, np.nan, 1, 1, 1],
    "state_probabilities": [1 - SURVIVAL, SURVIVAL],
    "survival_function": SURVIVAL,
    "expected_state": SURVIVAL,
    "joint_reliability": SURVIVAL,
    "hazard_rate": 1 - exp(-1),
    "mean_lifetime": 7 / 4,
    "mean_time_in_state": 7 / 4,
    "mean_residual_life": 1 + 3 / 8 * exp(-1),
    "expected_performance": Fraction(2, 3),
}
# One has advice of its own, and the others take no plain System either.
OTHER_REASONS = {
    ms.plot.importance: r"an importance for each state.*ms\.birnbaum",
    ms.predict_reliability: "Expected a survival signature",
    ms.reliability_by_type: "Expected a survival signature",
    ms.split_unreliability: "Only a ProbabilisticSystem",
    ms.tail_from_signature: "A signature has",
}
SYSTEM_PARAMETERS = {"system", "systems", "a", "b", "signature", "survival_signature", "among"}
OTHER_ARGUMENTS = {
    "t": 1.0,
    "times": 1.0,
    "n": 6,
    "failures": 1,
    "demand": 1,
    "performance": [1, 2, 3, 4],
    "cost": [1, 2, 3, 4],
    "data": {"working": [1.0, 2.0]},
}


def public_functions():
    found = []
    for module in (ms, ms.plot):
        for name in module.__all__:
            function = getattr(module, name)
            takes_system = inspect.isfunction(function) and SYSTEM_PARAMETERS & set(
                inspect.signature(function).parameters
            )
            if takes_system and name != "marginal_signature":  # whose "systems" are numbers
                found.append(pytest.param(function, id=name if module is ms else f"plot.{name}"))
    return found


def call(function, system, p, law):
    values = OTHER_ARGUMENTS | {"p": p, "q": p, "lifetimes": law} | dict.fromkeys(SYSTEM_PARAMETERS, system)
    if function is ms.joint_tail_from_quality:
        values["q"] = ms.relative_quality(ms.IID(stats.expon(), LOW.components))
    if function in (ms.hasse_diagram, ms.plot.hasse):
        values["systems"] = [system, system]
    values["among"] = [system]
    arguments, options = [], {}
    for name, parameter in inspect.signature(function).parameters.items():
        if parameter.default is parameter.empty and parameter.kind is not parameter.KEYWORD_ONLY:
            arguments.append(values[name])
        elif parameter.default is parameter.empty or name == "among" or (name == "lifetimes" and law is not None):
            options[name] = values[name]
    if function in (ms.plot.joint_reliability, ms.plot.residual):
        arguments.append(system)
    return function(*arguments, **options)


@pytest.fixture(scope="module")
def same_level(tmp_path_factory):
    """The one level, reached in every way."""
    folder = tmp_path_factory.mktemp("levels")
    ms.save([LOW, LOW | HIGH], folder / "saved.json")
    ms.write_model(LOW, folder / "model.toml")
    stored = [*ms.load(folder / "saved.json"), ms.read_model(folder / "model.toml").systems["system"]]
    return [LOW, LOW & LOW, HIGH | LOW, LOW.dual().dual(), *stored, Multistate.from_levels([LOW])]


def assert_refused_with_advice(function, *arguments):
    with pytest.raises(ms.InputError, match=OTHER_REASONS.get(function, r"(nested|more than two states).*Use ms\.\w+")):
        call(function, *arguments)


@pytest.mark.parametrize("function", public_functions())
def test_each_public_function_is_right_or_refuses(function, same_level):
    is_figure = function.__module__.startswith("mssig.plot")
    for system in same_level:
        if not is_figure and function.__name__ in RIGHT:
            found = np.asarray(call(function, system, THIRDS, LAW), dtype=float).ravel()
            assert found == pytest.approx(np.ravel(RIGHT[function.__name__]).astype(float), rel=1e-12, nan_ok=True)
        elif function is ms.is_smaller:  # the upper level survives with e^-2t
            assert ms.is_smaller(HIGH, system, lifetimes=LAW)
            assert not ms.is_smaller(system, HIGH, lifetimes=LAW)
        elif function is ms.has_ageing:  # the hazard rate rises from 0, passes 1, and falls back to it
            assert not ms.has_ageing(system, "IFR", lifetimes=LAW)
            assert not ms.has_ageing(system, "DFR", lifetimes=LAW)
        elif function in (ms.plot.reliability, ms.plot.hazard, ms.plot.state_probabilities):
            line = call(function, system, THIRDS, LAW).lines[-1]
            t = line.get_xdata()
            survival = 2 * np.exp(-t) + (t**2 - 1) * np.exp(-2 * t)
            density = 2 * np.exp(-t) + 2 * (t**2 - t - 1) * np.exp(-2 * t)
            assert line.get_ydata() == pytest.approx(density / survival if function is ms.plot.hazard else survival)
            break  # drawing is slow, and the functions that it draws have met the other levels
        elif function in (ms.plot.survival_signature, ms.plot.joint_reliability):
            # They draw the results of the functions of the same names, which are checked here.
            assert call(function, system, THIRDS, LAW).has_data()
            break
        else:
            assert_refused_with_advice(function, system, THIRDS, LAW)


@pytest.mark.parametrize("function", public_functions())
def test_no_function_takes_data_for_independent_indicators(function, same_level):
    laws = [stats.expon(), ms.Exponential(dict.fromkeys(LOW.components, 1)), ms.Exponential({"a": 1, "b": 2})]
    needs_no_data = function in (ms.survival_signature, ms.structural_importance, ms.plot.survival_signature)
    for system in [] if needs_no_data else [SYSTEM, ONLY_LEVEL, *same_level]:
        for p, law in zip([0.5, dict.fromkeys(LOW.components, 0.5), [0.5] * 4, "1/2"], [None, *laws], strict=True):
            with pytest.raises(ms.InputError):
                call(function, system, p, law)


@pytest.mark.parametrize(
    "make",
    [
        lambda: ms.series([LOW, "x"]),
        lambda: ms.k_out_of_n(2, [LOW, HIGH, "x"]),
        lambda: ms.series(2).substitute({1: LOW}),
        lambda: LOW.substitute({"a>=1": ms.bridge()}),
        lambda: LOW.with_components([*LOW.components, "x"]),
        lambda: LOW.relabel({"a>=1": "x"}),
        lambda: ms.ProbabilisticSystem(LOW, 0.9),
        lambda: ms.signature(ms.series(["x"]) & LOW),
        lambda: ms.signature(Multistate.from_levels([LOW | ms.series(["x"]), ms.series(["x"])])),
        lambda: ms.reliability_by_type(ms.survival_signature(SYSTEM), 1, stats.expon()),
        lambda: ms.survival_function(ms.survival_signature(LOW), 1, stats.expon()),
        lambda: ms.is_dominated(ms.survival_signature(LOW), ms.survival_signature(HIGH)),
    ],
)
def test_no_way_leads_from_a_level_to_a_plain_system(make):
    with pytest.raises(ms.InputError, match=r"ms\.\w+"):
        make()
