from fractions import Fraction
from pathlib import Path

import pytest
from scipy import stats

import mssig as ms

FIXTURES = Path(__file__).parent / "fixtures"
PAIR = '[systems.pair]\npaths = [["a"], ["b"]]\n[types]\nx = ["a"]\ny = ["b"]\n[lifetimes]\n'


def test_the_stored_model_has_every_form():
    model, bridge, expression = ms.read_model(FIXTURES / "every_form.toml"), ms.bridge(), ms.System.from_expression
    wanted = dict.fromkeys(["paths", "cuts", "expression", "edges", "family", "graph", "sets", "tree"], bridge) | {
        "dual": ms.consecutive(2, 5, circular=True, kind="G"),
        "nodes": expression("(1 | 2) & 3"),
        "levels": ms.MultistateSystem.from_levels([ms.parallel(5), bridge, ms.series(3)]),
        "capacities": ms.MultistateSystem.from_levels([expression("1 & 2 | 3"), ms.series(3)]),
        "flow": ms.MultistateSystem.from_levels([expression("1 & 2 | 3"), ms.series(3)]),
        "links": ms.ProbabilisticSystem(bridge, [Fraction(9, 10), Fraction(2, 3), 1, 1, 0.1]),
    }
    assert list(model.systems.items()) == list(wanted.items())
    assert model.types == {"outer": (1, 2, 4, 5), "inner": (3,)}
    outer = stats.weibull_min(2, scale=10)
    assert model.lifetimes == ms.Copula("clayton", 2, [outer, outer, stats.expon(scale=2), outer, outer])


def test_letter_case_and_stray_spaces_do_not_matter(file):
    text = '[Systems.a]\nPATHS\xa0= [["pump ", " valve"], ["pump"]]'
    text += '\n[Systems.b]\nFamily = " K-out-of-N"\nK = 1\nN = ["pump", "valve"]\n[Systems.c]\nLevels = ["b ", "a"]'
    model = ms.read_model(file("m.toml", text))
    assert model.systems["c"].decompose() == (
        ms.parallel(["pump", "valve"]),
        ms.System.from_paths([["pump"]], components=["pump", "valve"]),
    )
    assert (model.types, model.lifetimes) == (None, None)


def test_components_of_the_model_are_those_of_every_system_in_that_order(file):
    text = 'components = ["z", "1", "a"]\n[systems.x]\nexpression = "1 & a"\n[systems.y]\nfamily = "consecutive"\nk = 2'
    x, y = ms.read_model(file("m.toml", text)).systems.values()
    assert (x.components, list(x.minimal_paths())) == (("z", "1", "a"), [{"1", "a"}])
    assert y == ms.consecutive(2, ["z", "1", "a"])


@pytest.mark.parametrize(
    "text",
    [
        'levels = [{ expression = "1 | 2" }, { paths = [[1, 2]] }]',
        '[[levels]]\nexpression = "1 | 2"\n[[levels]]\npaths = [[1, 2]]',
        '[levels.2]\npaths = [[1, 2]]\n[levels.1]\nexpression = "1 | 2"',
    ],
)
def test_a_model_may_be_just_levels(file, text):
    assert ms.read_model(file("m.toml", text)).systems == {"levels": ms.MultistateSystem.from_function(len, 2)}


def test_files_are_found_beside_the_model(file):
    file("plant/data/pipes.csv", "from;to;Flow\ns;t;0,1\ns;t;0,2\n")
    text = "[systems.a]\ngraph = 'data\\pipes.csv'\nsource = 's'\nsink = 't'\ncapacity = 'Flow'\ndemand = 0.3"
    assert ms.read_model(file("plant/m.toml", text)).systems["a"] == ms.series(["s-t", "s-t#2"])


def test_100000_path_sets_and_a_long_chain_of_names_are_read(file):
    sets = [[i % 50, 50 + i // 50 % 50, 100 + i // 2500] for i in range(100_000)]
    chain = "".join(f'[systems.s{i}]\nsystem = "s{i + 1}"\n' for i in range(2000))
    system = ms.read_model(file("m.toml", f"{chain}[systems.s2000]\npaths = {sets}")).systems["s0"]
    assert (system.n, system({49, 99, 139}), system(range(100))) == (140, 1, 0)


@pytest.mark.parametrize(
    ("text", "law"),
    [
        ('distribution = "Weibull"\nc = 2\nscale = 0.5', ms.IID(stats.weibull_min(2, scale=0.5), ["a", "b"])),
        ("rate = 0.1", ms.Exponential({"a": "1/10", "b": "1/10"})),
        ('rates = { a = 0.1, b = "1/3" }', ms.Exponential({"a": "1/10", "b": "1/3"})),
        ('components = ["a", "b", "c"]\nrates = [1, 2, 3]', ms.Exponential({"a": 1, "b": 2, "c": 3})),
        ("by_type = { y = { rate = 2 }, x = { rate = 1 } }", ms.Exponential({"a": 1, "b": 2})),
        (
            'by_component.a = { distribution = "gamma", a = 3 }\nby_component.b.rate = 4',
            ms.Independent({"a": stats.gamma(3), "b": stats.expon(scale=0.25)}),
        ),
        (
            'copula = "Gaussian"\nparameter = [[1, 0.5], [0.5, 1]]\ndistribution = "expon"',
            ms.Copula("gaussian", [[1, 0.5], [0.5, 1]], {"a": stats.expon(), "b": stats.expon()}),
        ),
        ("load_sharing = [1, 2.5]", ms.LoadSharing({"a": [1, "5/2"], "b": [1, "5/2"]})),
        ("load_sharing = [[1, 2], [3, 4]]", ms.LoadSharing({"a": [1, 2], "b": [3, 4]})),
        ("load_sharing = { b = [3, 4], a = [1, 2] }", ms.LoadSharing({"a": [1, 2], "b": [3, 4]})),
        (
            'orders = [{ order = ["a", "b"], probability = 0.3 }, { order = ["b", "a"], probability = 0.7 }]',
            ms.FailureOrder({("a", "b"): "3/10", ("b", "a"): "7/10"}),
        ),
        (
            'samples = "t.csv"\nties = "random"\nseed = 4',
            ms.Empirical([[2, 1], [3, 3]], ["a", "b"], ties="random", seed=4),
        ),
        ("samples = [[1, 2.5]]", ms.Empirical([[1, 2.5]], ["a", "b"])),
    ],
)
def test_each_form_of_lifetimes_gives_its_law(file, text, law):
    file("t.csv", "b,other,a\n1,0,2\n3,0,3")
    assert ms.read_model(file("m.toml", PAIR + text)).lifetimes == law


A = "[systems.a]\n"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("format = 2\nnovelty = 1", "line 1, format: .*format 2.*Upgrade"),
        ("title = 'x'", "no system"),
        ("\n[sytems.a]\npaths = [[1]]", "line 2, sytems: unknown key 'sytems'. Did you mean 'systems'"),
        (A + "components = 2\npath = [[1]]", "line 3, systems.a.path: .*Did you mean 'paths'"),
        (A + "paths = [[1]]\ncomponets = 2", "line 3, .*Did you mean 'components'"),
        (A + "paths = [[1]]\nterminals = [1]", "line 3, .*unknown key 'terminals'"),
        (A + "paths = [[1]]\nPaths = [[2]]", "line 3, .*given twice"),
        (A + "paths = [[1]]\ncuts = [[1]]", "line 1, .*'paths' and 'cuts' exclude"),
        (A + "paths = [\n[1], # [x]\n[2,\n1.5]\n]", r"line 5, systems.a.paths\[2\]\[2\]: expected a label"),
        (A + "paths = [1, 2]", r"paths\[1\]: expected a list of components, found 1"),
        (A + "components = ['pump']\npaths = [['pmup']]", "line 3, .*Did you mean 'pump'"),
        (A + "paths = [[1], ['1']]", r"\{1\} are written both with and without quotes"),
        (A + "paths = [[pump]]", "line 2: this is not valid TOML.*goes in quotes"),
        (A + "paths = 'none.csv'", "line 2, .*none.csv: there is no such file"),
        (A + "expression = '1 &'", "line 2, systems.a.expression: In the expression"),
        (A + "expression = 'g'\ngates = { g = 'h & 1', h = 'g' }", "line 3, .*g -> h -> g"),
        (A + "expression = 'pmups'\n[systems.a.gates]\npumps = '1 | 2'", "line 4, .*never comes to this gate"),
        (A + "expression = '1 & g | 3'\ngates.g.not = 2", "not monotone in 2"),
        (A + "family = 'k_out_of_n'\nn = 3", "needs the key 'k'"),
        (A + "family = 'serie'", "Did you mean 'series'"),
        (A + "levels = ['a']", "a -> a"),
        (A + "levels = ['b']", "unknown system 'b'"),
        (A + "levels = [{ paths = [[1, 2]] }, { paths = [[1]] }]", "line 2, systems.a.levels: .*not nested"),
        ("[[levels]]\npaths = [[1]]\n[[levels]]\npaths = [[1]]\nduel = true", r"line 5, levels\[2\].duel"),
        (A + "edges = [['s', 't']]\nterminals = ['s', 'T2']", r"line 3, systems.a.terminals\[2\]: 'T2' is not a node"),
        (A + "edges = [['s', 't']]\nsource = 's'", "line 3, .*belongs to a flow"),
        (A + "diagram = [{ component = 1, failed = [0], working = [2] }]", "working: .*from 0 to 1"),
        (A + "paths = [[1, 2]]\nlinks = { 1 = 0.5, 2 = 1.5 }", "line 3, .*component 2 must lie between 0 and 1"),
        (A + "paths = [[1]]\nlinks = 1e9999", "line 3, .*expected a finite number"),
        (A + "paths = [[1, 2]]\nlinks = { 1 = 0.5 }", r"line 3, .*no value for the components \{2\}"),
        (
            A + "paths = [[1, 2]]\n[types]\nx = [1]\ny = [1, 2]",
            "line 5, .*component 1 is in both the types 'x' and 'y'",
        ),
        (
            A + "paths = [[1, 2]]\n[types]\nx = [1, 2, 1]",
            r"line 4, types.x: The components \{1\} are listed more than once",
        ),
        (A + "paths = [[1, 2]]\n[types]\nx = [1]", r"line 3, types: The components \{2\} have no type"),
        (PAIR + "distribution = 'poisson'", "line 7, .*discrete"),
        (PAIR + "distribution = 'describe'", "no continuous distribution 'describe'"),
        (PAIR + "distribution = 'weibul'", "Did you mean 'weibull'"),
        (PAIR + "distribution = 'gamma'", "needs the parameter 'a'"),
        (PAIR + "distribution = 'expon'\nscale = -1", "outside its range"),
        (PAIR + "distribution = 'expon'\nscael = 1", "line 8, .*Did you mean 'scale'"),
        (PAIR + "[lifetimes.rates]\na = 1\nb = 0", "line 9, lifetimes.rates.b: expected a positive rate"),
        (PAIR + "rates = { a = 1 }", r"\{b\} have no law"),
        (PAIR + "rate = 1\ncopula = 'gumbel'\nparameter = 0.5", "line 8, lifetimes.copula"),
        (PAIR + "rate = 1\nparameter = 0.5", "go together"),
        (PAIR + "orders = [{ order = ['a', 'b'], probability = 0.5 }]", "sum to 1/2"),
        (PAIR + "samples = [[1, 1]]", "row 1.*tie"),
        (PAIR + "samples = [[1, 2]]\nranks = [[1, 0]]", "contradict"),
    ],
)
def test_a_faulty_model_names_the_file_the_line_and_the_key(file, text, message):
    with pytest.raises(ms.InputError, match=f"m.toml.*{message}") as error:
        ms.read_model(file("m.toml", text))
    assert error.type is ms.InputError
