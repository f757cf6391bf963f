"""A fault tree's numbers: expressions, laws, common causes, and the models that hold them."""

import math
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import mpmath
import pytest
from scipy import stats

import mssig as ms
from mssig.io.model.reader import model_reading
from tests.io.trees import CASES, T, event, events, group, parameter, tree

pytestmark = pytest.mark.filterwarnings(
    "error::mssig.MssigWarning",
    "ignore:.*are defined nowhere",
    "ignore:.*ordinary basic events",
    r"ignore:.*\{b\} have no prob",
)
FIXTURES = Path(__file__).parents[1] / "fixtures"


def top_probability(model):
    (system,) = model.systems.values()
    return ms.unreliability(system, model.failure_probabilities)


def close(value):
    return pytest.approx(value, rel=1e-13, abs=0)


def test_the_worked_examples():
    plain = ms.read_model(CASES / "own_probabilities.xml")
    assert (top_probability(plain), plain.lifetimes, plain.mission_time) == (close(0.0298), None, None)
    measures = ms.importance(plain.systems["dry"], plain.failure_probabilities).sel(component=["tank", "p1", "p2"])
    assert measures["raw"].values == pytest.approx([33.557, 6.97987, 3.65772], rel=2e-6)
    assert measures["rrw"].values == close([1.49, 2.98, 2.98])
    rates = ms.read_model(CASES / "own_rates.xml")
    assert f"{top_probability(rates):.6g}" == "0.346288"
    signature = ms.signature(rates.systems["dry"], lifetimes=rates.lifetimes, exact=True)
    assert list(signature.values) == [Fraction(1, 201), Fraction(200, 201), 0]
    assert f"{top_probability(ms.read_model(CASES / 'ccf_beta.xml')):.6g}" == "0.00108092"


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        ('<float value=" +.5E-1 "/>', 0.05),
        (("div", '<int value="+01"/>', 4, 5), 0.05),
        (("exponential", 1e-20, T), 1e-18),
        (("exponential", 0.01, 7), 1 - math.exp(-0.07)),
        (("GLM", 0, 1e-20, 0.5, T), 2e-20),
        (("GLM", 0.25, 0, 0, T), 0.25),
        (("Weibull", 1e9, 2, 90, T), 1e-16),
        (("Weibull", 10, 2, 200, T), 0),
        (("periodic-test", 1e-20, 30, 5, T), 5e-20),
        (("periodic-test", 1e-20, 0.1, 0, T), 1e-21),
        (("periodic-test", 1e-20, '<float value="INF"/>', 30, 5, T), 5e-20),
        (("ite", ("gt", T, 0), ("div", 1, T), ("div", 1, 0)), 0.01),
        (("switch", ("case", 0, 0.1), ("case", '<bool value="true"/>', 0.2), 0.3), 0.2),
        (("histogram", 0, ("bin", 1, 0.5)), 0.5),
    ],
)
def test_expressions_keep_their_digits(file, expression, value):
    model = ms.read_model(file("t.xml", tree(event("a", expression), event("b", 0))), mission_time=100)
    assert model.failure_probabilities["a"] == close(value)


@pytest.mark.parametrize(("rate", "repair"), [(1e-12, 0.1), (0.02, 0.02), (0.3, 0)])
def test_a_tested_component_follows_its_markov_chain(file, rate, repair):
    with mpmath.workdps(50):
        generator = mpmath.matrix([[-rate, rate, 0], [0, 0, 0], [repair, 0, -repair]])
        test = mpmath.matrix([[1, 0, 0], [0, 0, 1], [0, 0, 1]])
        path = (
            mpmath.expm(5 * generator) * (test * mpmath.expm(30 * generator)) ** 3 * test * mpmath.expm(7 * generator)
        )
        wanted = float(path[0, 1] + path[0, 2])
    text = tree(event("a", ("periodic-test", rate, repair, 30, 5, T)), event("b", 0))
    assert ms.read_model(file("t.xml", text), mission_time=102).failure_probabilities["a"] == close(wanted)


@pytest.mark.parametrize(
    ("expression", "law"),
    [
        (("exponential", "rate", "t"), stats.expon(scale=500)),
        (("exponential", "rate", ("div", T, 24)), stats.expon(scale=12000)),
        (("sub", 1, ("exp", ("mul", ("neg", "rate"), T))), stats.expon(scale=500)),
        (("GLM", 0, "rate", 0, T), stats.expon(scale=500)),
        (("Weibull", 900, 1.5, 20, ("mul", 2, T)), stats.weibull_min(1.5, 10, 450)),
        (("exponential", "rate", 24), None),
        (("exponential", 0, T), None),
        (("exponential", 1e-310, T), None),
        (("exponential", ("div", T, 1e6), T), None),
        (("GLM", 0, "rate", 0.1, T), None),
        (("mul", 0.5, ("exponential", "rate", T)), None),
        (("ite", ("lt", T, 500), ("exponential", "rate", T), 1), None),
    ],
)
def test_only_a_distribution_function_of_the_mission_time_is_a_law(file, expression, law):
    text = tree(event("a", expression), event("b", ("exponential", 1, T)), parameter("rate", 0.002), parameter("t", T))
    model = ms.read_model(file("t.xml", text), mission_time=100)
    if law is None:
        assert model.lifetimes is None
    else:
        assert model.lifetimes.dists["a"].cdf([15, 100, 3000]) == close(law.cdf([15, 100, 3000]))
        assert model.failure_probabilities["a"] == close(law.cdf(100))


def test_parameters_have_scopes_and_may_form_long_chains(file):
    chain = [parameter(f"p{i}", f"p{i + 1}") for i in range(3000)]
    inner = '<define-component name="C">' + parameter("p0", 0.5, 'role="private"') + event("b", "p0")
    text = tree(event("a", "p0"), inner, "</define-component>", *chain, parameter("p3000", 0.25))
    assert ms.read_model(file("t.xml", text)).failure_probabilities == {"a": 0.25, "b": 0.5}


@pytest.mark.parametrize(
    ("definitions", "message"),
    [
        (event("a", "rat") + parameter("rate", 1), "line 2: the parameter 'rat' is not defined. Did you mean 'rate'"),
        (parameter("x", "y") + parameter("y", ("neg", "x")), "line 2: .*cycle, x -> y -> x"),
        (parameter("x", 1) + parameter("x", 1), "line 3: 'x' is already defined"),
        (event("a", 1.5), "line 2: the probability of 'a' is 1.5"),
        (event("a", 0.1) + event("a", 0.2), "line 3: 'a' is already defined with another probability"),
        (event("a", '<float value="0,1"/>'), "line 2: .*'0,1' is not a number"),
        (event("a", '<float value="NaN"/>'), "line 2: .*not a number"),
        (event("a", ("exponential", -1, T)), "line 2: .*failure rate is -1.0"),
        (event("a", ("exponentail", 1, T)), "line 2: .*Did you mean 'exponential'"),
        (event("a", ("periodic-test", 1, T)), "2 arguments, and there must be 4 or 5 or 11"),
        (event("a", ("log", 0)), "line 2: .*give no number"),
        (event("a", ("histogram", 1, ("bin", 1, 0.5))), "bounds of the bins must increase"),
        (event("a", ("switch", ("case", 1, 0.5))), "default value"),
        (group("beta-factor", "ab", 0.1, [(2, 1.5)]), "line 2, .*group 'g': the factor of level 2 is 1.5"),
        (group("beta-factor", "ab", 2, [(2, 0.5)]), "group 'g': the probability is 2"),
        (group("MGL", "ab", 0.1, [(2, 0.1), (3, 0.1)]), "group 'g': .*from 2 to 2, not 3"),
        (group("MGL", "abc", 0.1, [(3, 0.1)]), "level 2 is missing"),
        (group("MGL", "ab", 0.1, [(2, 0.1), (2, 0.1)]), "two factors of level 2"),
        (group("phi-factor", "ab", 0.1, [(1, 0.5), (2, 0.1)]), "sum to 0.6"),
        (group("alpha-factor", "aa", 0.1, [(1, 0.5)]), "each listed once"),
        (group("gamma", "ab", 0.1, []), "must be one of 'beta-factor'"),
        (group("MGL", "ab", 0.1, [(2, 0.1)]) + group("MGL", "bc", 0.1, [(2, 0.1)], "h"), r"line 3: .*\{b\} are in two"),
    ],
)
def test_bad_numbers_are_placed_and_leave_the_structure_readable(file, definitions, message):
    path = file("t.xml", tree(definitions))
    with pytest.raises(ms.InputError, match=rf"t\.xml, .*{message}"):
        ms.read_model(path)
    with pytest.warns(ms.MssigWarning, match="numbers of the fault trees are left unread.*t.xml, line"):
        model = ms.read_model(file("m.toml", '[systems.s]\nfault_tree = "t.xml"'))
    assert (model.systems["s"], model.failure_probabilities) == (ms.series(["a", "b"]), None)


@pytest.mark.parametrize(
    ("definitions", "message"),
    [
        (event("a", 0.1), r"\{b\} have no probability"),
        (event("a", '<extern-function name="f"/>'), r"<extern-function> is not evaluated.*\{a\}"),
        (event("a", 0.1) + event("b", "x") + parameter("x", 0.1, 'unit="years-1"'), r"years-1\} of \{x\} are not conv"),
        (event("a", 0.1) + event("b", ("histogram", 0, ("bin", 1, 0.1), ("bin", 4, 0.5))), "mean 0.4. SCRAM"),
        (event("a", 0.1) + group("MGL", "ab", 0.1, [(2, 0.1)]), r"their own is left unread for \{a\}"),
        (group("MGL", "abc", 0.1, [(2, 0.1)]), "end at level 2"),
    ],
)
def test_what_is_unread_or_doubtful_is_named(file, definitions, message):
    with pytest.warns(ms.MssigWarning, match=message):
        ms.read_model(file("t.xml", tree(definitions)))


@pytest.mark.parametrize(
    ("model", "factors", "shares"),
    [
        ("beta-factor", [(3, 0.2)], [0.8, None, 0.2]),
        ("MGL", [(2, 0.2), (3, 0.3)], [0.8, 0.07, 0.06]),
        ("alpha-factor", [(1, 0.8), (2, 0.15), (3, 0.05)], [0.64, 0.12, 0.12]),
        ("phi-factor", [(1, 0.7), (2, 0.2), (3, 0.1)], [0.7, 0.2, 0.1]),
    ],
)
def test_a_member_is_the_or_of_its_shocks(file, model, factors, shares):
    read = ms.read_model(file("t.xml", tree(group(model, "abc", 0.5, factors), top=events("a"))))
    labels = {"a": 0, "g[a b]": 1, "g[a c]": 1, "g[a b c]": 2}
    wanted = {label: shares[k] / 2 for label, k in labels.items() if shares[k]}
    assert read.failure_probabilities == close(wanted)
    assert read.systems["top"] == ms.series(list(wanted))


MIXED = tree(event("a", 0.1), event("b", ("exponential", 1e-3, T)))
WEIBULL = tree(event("a", ("Weibull", 900, 1.5, 20, T)), event("b", ("exponential", 1e-3, T)))


@pytest.mark.parametrize("time", [None, 100])
@pytest.mark.parametrize("text", [MIXED, WEIBULL, *(CASES / f"{n}.xml" for n in ("ccf_beta", "own_rates"))])
def test_a_model_with_numbers_is_kept_whole(file, tmp_path, text, time):
    model = ms.read_model(file("t.xml", text if isinstance(text, str) else text.read_text()), mission_time=time)
    (name,) = model.systems
    named = file("named.toml", f'[systems.{name}]\nfault_tree = "t.xml"')
    copies = [model_reading(named, time, event_data=True).model]
    ms.write_model(model, tmp_path / "m.toml")
    copies.append(ms.read_model(tmp_path / "m.toml"))
    for saved in ("m.json", "m.nc"):
        ms.save(model, tmp_path / saved)
        copies.append(ms.load(tmp_path / saved))
    for copy in copies:
        assert vars(copy) == vars(model)
    assert model != replace(model, failure_probabilities=dict.fromkeys(model.failure_probabilities, 0.5))


def test_a_model_that_names_a_tree_keeps_the_members_of_its_groups(file):
    path = file(
        "t.xml", tree(group("beta-factor", "ab", 0.1, [(2, 0.2)]), event("c", 0.3), top=f"<or>{events('ac')}</or>")
    )
    with pytest.warns(ms.MssigWarning) as caught:
        model = ms.read_model(file("m.toml", '[systems.s]\nfault_tree = "t.xml"'))
    assert any("{a} have common causes" in str(warning.message) for warning in caught)
    assert model.systems["s"] == ms.read_fault_tree(path)
    assert model.failure_probabilities == {"c": 0.3}


def test_each_top_gate_takes_its_own_probabilities(file, tmp_path):
    other = f'<define-gate name="other"><and>{events("bc")}</and></define-gate>'
    read = ms.read_model(file("t.xml", tree(other, event("a", 0.1), event("b", 0.2), event("c", 0.3))))
    ms.save(read, tmp_path / "m.json")
    for model in (read, ms.load(tmp_path / "m.json")):
        q = model.failure_probabilities
        assert [ms.unreliability(model.systems[name], q) for name in ("top", "other")] == close([0.28, 0.06])
        assert ms.importance(model.systems["other"], q)["birnbaum"].values == close([0.3, 0.2])
    with pytest.raises(ms.InputError, match=r"no value for the components \{d\}"):
        ms.unreliability(ms.series(["a", "d"]), q)
    with pytest.raises(ms.InputError, match="unknown component 'c'"):
        ms.unreliability(read.systems["top"], {"a": 0.1, "b": 0.2, "c": 0.3})


def test_written_probabilities_hold_only_at_their_time(file, tmp_path):
    ms.write_model(ms.read_model(file("t.xml", MIXED), mission_time=100), tmp_path / "m.toml")
    with pytest.raises(ms.InputError, match="mission_time: .* hold at the time 100, not at 5"):
        ms.read_model(tmp_path / "m.toml", mission_time=5)


def test_a_model_has_probabilities_from_its_law_or_its_table(file):
    system = "[systems.s]\npaths = [[1, 2]]\n"
    by_law = ms.read_model(file("a.toml", system + "[lifetimes]\nrates = [1e-20, 2]"), mission_time=3)
    assert by_law.failure_probabilities == close({1: 3e-20, 2: 1 - math.exp(-6)})
    table = ms.read_model(file("b.toml", 'failure_probabilities = [0.1, "1/3"]\n' + system), mission_time=3)
    assert table.failure_probabilities == {1: Fraction(1, 10), 2: Fraction(1, 3)}
    with pytest.raises(ms.InputError, match="line 1, .*between 0 and 1"):
        ms.read_model(file("c.toml", "failure_probabilities = [0.1, 2]\n" + system))
    with pytest.raises(ms.InputError, match="mission time"):
        ms.read_model(CASES / "own_rates.xml", mission_time=-1)


def test_a_model_takes_the_law_of_its_tree_only_with_a_mission_time(file):
    of_tree = ms.read_model(file("t.xml", WEIBULL))
    named = '[systems.s]\nfault_tree = "t.xml"'
    plain = ms.read_model(file("m.toml", named))
    assert (plain.lifetimes, plain.failure_probabilities) == (None, of_tree.failure_probabilities)
    assert ms.read_model(file("m.toml", named), mission_time=5).lifetimes == of_tree.lifetimes is not None
    assert ms.read_model(file("m.toml", f"mission_time = 5\n{named}")).lifetimes == of_tree.lifetimes


def test_a_models_own_law_comes_before_that_of_its_tree(file):
    file("t.xml", WEIBULL)
    model = ms.read_model(file("m.toml", '[systems.s]\nfault_tree = "t.xml"\n[lifetimes]\nrate = 2'))
    assert model.lifetimes == ms.Exponential({"a": 2, "b": 2})


def test_files_of_the_release_with_an_infinite_bound_open(file):
    law = ms.Independent({1: stats.truncnorm(-1, math.inf, loc=1), 2: stats.expon()})
    model = ms.Model({"pair": ms.parallel(2)}, None, law)
    assert ms.read_model(FIXTURES / "infinite_bound.toml") == model
    for suffix in ("json", "nc"):
        assert ms.load(FIXTURES / f"infinite_bound.{suffix}") == {"law": law, "model": model}
    with pytest.raises(ms.InputError, match="no continuous distribution"):
        ms.read_model(file("m.toml", '[systems.s]\npaths = [[1]]\n[lifetimes]\ndistribution = "weibull"\nc = inf'))
