"""Fault trees as other tools write them."""

import gzip
import math
from itertools import permutations

import pytest

import mssig as ms
from tests.io.trees import CASES, event, events, group, tree

pytestmark = pytest.mark.filterwarnings("error::mssig.MssigWarning", "ignore:.*common-cause groups")


@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize(
    ("name", "signature"),
    [
        ("xfta_root.xml", "1/3 2/3 0"),
        ("atleast_plus_two.xml", "0 1 0"),
        ("typed_shadow.xml", "1/3 2/3 0"),
        ("static.dft", "1/4 3/4 0 0"),
    ],
)
def test_cases_have_their_signatures(file, name, signature, packed):
    path = file(f"{name}.gz", gzip.compress((CASES / name).read_bytes())) if packed else CASES / name
    (with_data,) = ms.read_model(path).systems.values()
    assert with_data == ms.read_fault_tree(path)
    assert list(map(str, ms.signature(with_data).values)) == signature.split()


@pytest.mark.parametrize("place", ["first", "last"])
def test_a_private_group_has_members_of_its_own(place):
    cuts = [[outer, inner] for outer in ("p1", "p2") for inner in ("F.B.p1", "F.B.p2")]
    assert ms.read_fault_tree(CASES / f"ccf_private_data_{place}.xml") == ms.System.from_cuts(cuts)


def test_no_order_of_definitions_matters(file):
    definitions = [
        group("beta-factor", "ab", 0.1, [(2, 0.5)]),
        '<define-basic-event name="a" role="private"/>',
        event("c", 0.25),
        f'<define-gate name="c" role="private"><and>{events("abc")}</and></define-gate>',
    ]
    models = []
    for order in permutations(definitions):
        outside = "".join(f"<model-data>{text}</model-data>" for text in order if text == definitions[2])
        text = tree(*(text for text in order if text != definitions[2]), top='<gate name="c"/>')
        models.append(ms.read_model(file("t.xml", text.replace("</opsa-mef>", outside + "</opsa-mef>"))))
    assert models[0].systems["top"] == ms.System.from_cuts([["c", "F.a", "b"], ["c", "g[F.a b]"]])
    assert all(model == models[0] for model in models)


def test_a_packed_file_is_held_to_the_limits(file):
    packed = gzip.compress(tree(" " * 3_000_000).encode())
    with ms.set_limits(file_size=100_000), pytest.raises(ms.TooLargeError, match="unpacks to"):
        ms.read_fault_tree(file("t.xml.gz", packed))
    with pytest.raises(ms.InputError, match="damaged or cut short"):
        ms.read_fault_tree(file("t.xml.gz", packed[:-20]))


@pytest.mark.parametrize(
    ("name", "href"), [("pump data é.xml", "pump%20data%20%C3%A9.xml"), ("a%20b.xml", "a%20b.xml")]
)
def test_an_included_name_may_have_escapes(file, name, href):
    file(name, f"<model-data>{event('a', 0.1)}{event('b', 0.2)}</model-data>")
    path = file("t.xml", tree(f'<xi:include xmlns:xi="http://www.w3.org/2001/XInclude" href="{href}"/>'))
    assert ms.read_model(path).failure_probabilities == {"a": 0.1, "b": 0.2}


@pytest.mark.parametrize("vote", ["2of3", "vot2", "2/3", "2OF3"])
def test_galileo_has_votes_comments_and_a_named_top(file, vote):
    text = f"""// a comment; with a semicolon
        "unused" and top "x; y";
        top {vote} "x; y" b /* or */ 3 ;
        TOPLEVEL top;
        "x; y" prob = 0.25; b lambda=1e-3 dorm=0.5 cov=1.0; 3 prob=0 lambda=2e-3;"""
    model = ms.read_model(file("t.dft", text), mission_time=10)
    assert model.systems == {"top": ms.k_out_of_n(2, ["x; y", "b", 3])}
    assert model.failure_probabilities == pytest.approx({"x; y": 0.25, "b": -math.expm1(-0.01), 3: -math.expm1(-0.02)})


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        *((f'"g" {kind} "a" "b";', f"'g' is a dynamic gate, {kind}") for kind in ("pand", "wsp", "FDEP", "seq")),
        ('"g" pdep=0.2 "a" "b";', "'g' is a dynamic gate, pdep"),
        ('"g" pand<= "a" "b";', "'g' is a dynamic gate"),
        ('"g" 2of3 "a" "b";', "is 2of3, but has 2 inputs"),
        ('"g" adn "a" "b";', "Did you mean 'and'"),
        ('"g" or "a" "b"\n"a" lambda=1;', "runs into the next statement"),
        ('"g" or "a" "b"', "does not end with a semicolon"),
        ('"g" or "a "b";', "quotation mark is not closed"),
        ('"a" lambda=1 repl=3;', "replicated"),
        ('toplevel "h";', "one top event"),
    ],
)
def test_galileo_faults_are_placed(file, statement, message):
    with pytest.raises(ms.InputError, match=f"t.dft, line 2: .*{message}"):
        ms.read_fault_tree(file("t.dft", f'toplevel "g";\n{statement}'))


def test_galileo_attributes_that_are_passed_over_are_named(file):
    with pytest.warns(ms.MssigWarning, match=r"line 2: the attribute 'repair' is left unread for \{a\}"):
        model = ms.read_model(file("t.dft", 'toplevel "a";\n"a" lambda=0.5 repair=2;'))
    assert model.lifetimes == ms.Exponential({"a": 0.5})
