"""Damaged files: whatever is done to a good one, only the package's two errors come out."""

import json
import os
import random
import re
import shutil
from contextlib import suppress
from pathlib import Path

import pytest

import mssig as ms
from mssig.io.model.toml_text import toml_text

FIXTURES = Path(__file__).parent / "fixtures"
ROUNDS = 3000 if os.environ.get("HYPOTHESIS_PROFILE") == "thorough" else 150
JUNK = [b"", b"0", b"-1", b"1e999", b"9" * 5000, b"nan", b"true", b'""', b"[]", b"{}", b"[[]]", b"\xff", b"\0", b"\n"]
JUNK += [b",", b";", b'"', b"[", b"]", b"<", b"#", b"1.5", b"1,234", "²".encode(), b"1979-05-27", b'"1/0"', b" "]
GML = b'graph [ directed 0 node [ id 0 label "a" ] node [ id 1 label "b" ] edge [ source 0 target 1 component 3 ] ]'
GRAPHML = b"""<graphml><key id="c" for="edge" attr.name="component" attr.type="int"><default>1</default></key>
<graph edgedefault="directed"><node id="a"/><node id="b"/><edge source="a" target="b"><data key="c">2</data></edge>
</graph></graphml>"""


def damaged(data, rng):
    tokens = re.findall(rb'"[^"\n]*"|[\w.-]+|\s+|.', data, re.DOTALL)
    for _ in range(rng.choice([1, 1, 2, 4])):
        i = rng.randrange(len(tokens))
        alike = [token for token in tokens if token[:1].isalnum() == tokens[i][:1].isalnum()]
        tokens[i] = rng.choice(rng.choice([JUNK, alike, alike]))
    return b"".join(tokens)


def small_models():
    for name in ("every_form.toml", "written.toml"):
        for part in re.split(r"\n(?=\[systems\.[^.\]]*\])", (FIXTURES / name).read_text())[1:]:
            yield (part + ('\n[systems.paths]\nfamily = "bridge"' if '"paths"' in part else "")).encode()
    for law in json.loads((FIXTURES / "written_laws.json").read_text()).values():
        yield toml_text({"systems": {"a": {"paths": [["a"]]}}, "lifetimes": law}).encode()


CASES = {
    "m.toml": (ms.read_model, lambda: list(small_models())),
    "t.xml": (ms.read_fault_tree, lambda: [(FIXTURES / "bridge_tree.xml").read_bytes()]),
    "g.gml": (ms.read_graph, lambda: [GML]),
    "g.graphml": (ms.read_graph, lambda: [GRAPHML]),
    "g.csv": (ms.read_graph, lambda: [b"source,target,w\na,b,1\nb,c,2", b",a,b\na,0,1\nb,1,0", b"0,1,0\n1,0,1\n0,1,0"]),
    "s.csv": (ms.read_sets, lambda: [b"id,components\n1,a,b\n2,c", b"a,b,c\n1,1,0\n0,1,1", b"{1,2}\n{3}", b"x y\n1,2"]),
    "l.csv": (ms.read_lifetimes, lambda: [b"Title\nrun;a;b\n1;2,5;3\n2;4;1", b"1,2\n0.5,1.5\n2.5,1"]),
}


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("name", CASES)
def test_only_our_errors_escape_a_reader(name, tmp_path):
    read, samples, rng, accepted = CASES[name][0], CASES[name][1](), random.Random(name), 0
    shutil.copytree(FIXTURES, tmp_path, dirs_exist_ok=True)
    for _ in range(rounds := ROUNDS * min(len(samples), 6)):
        (tmp_path / name).write_bytes(damaged(rng.choice(samples), rng))
        with suppress(ms.InputError, ms.TooLargeError):
            read(tmp_path / name)
            accepted += 1
    assert 0 < accepted < rounds
