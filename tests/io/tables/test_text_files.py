import os
import stat
import unicodedata
import zipfile

import pytest

import mssig as ms
from mssig.io.files import atomic_path

EDGES = "source,target\nZürich,Genève\nGenève,Bern\n"
TREE = """<opsa-mef><define-fault-tree name="t"><define-gate name="top">
<or><basic-event name="Ventil_ä"/><basic-event name="b"/></or></define-gate></define-fault-tree></opsa-mef>"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
def test_unicode_encodings_and_line_ends_read_alike(file, encoding, end):
    def saved(name, text):
        return file(name, text.replace("\n", end).encode(encoding))

    assert list(ms.read_graph(saved("g.csv", EDGES))) == ["Zürich", "Genève", "Bern"]
    assert ms.read_fault_tree(saved("t.xml", '<?xml version="1.0" encoding="UTF-8"?>\n' + TREE)).n == 2
    assert ms.read_model(saved("m.toml", '[systems.a]\npaths = [["泵"]]\n')).systems["a"].components == ("泵",)


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("cp1252", ["Zürich", "Genève"]),
        ("cp1250", ["Wrocław", "Łódź"]),
        ("cp1251", ["Москва", "Новосибирск"]),
        ("cp932", ["ポンプ", "冷却バルブ"]),
    ],
)
def test_a_code_page_is_recognised_and_announced(file, page, names):
    with pytest.warns(UserWarning, match=f"line 2: .* code page {page}"):
        assert list(ms.read_graph(file("g.csv", f"source,target\n{','.join(names)}\n".encode(page)))) == names


@pytest.mark.filterwarnings("error")
def test_xml_is_read_in_the_encoding_that_it_declares(file):
    text = '\n<?xml version="1.0" encoding="windows-1251"?>' + TREE.replace("Ventil_ä", "насос")
    assert ms.read_fault_tree(file("t.xml", text.encode("cp1251"))).components == ("b", "насос")


def test_a_damaged_line_in_utf8_is_named(file):
    with pytest.raises(ms.InputError, match="g.csv, line 4: the file is UTF-8, but this line is not"):
        ms.read_graph(file("g.csv", EDGES.encode() + "Bern,Zürich\n".encode("cp1252")))


def test_accents_and_invisible_marks_do_not_split_a_node(file):
    text = EDGES + unicodedata.normalize("NFD", "Bern\u200b,\xa0Zürich \n")
    assert len(ms.read_graph(file("g.csv", text))) == 3


@pytest.mark.parametrize("read", [ms.read_graph, ms.read_sets, ms.read_model, ms.read_fault_tree, ms.read_lifetimes])
def test_every_reader_refuses_what_is_no_text_file(file, tmp_path, read):
    (tmp_path / "folder.csv").mkdir()
    packed = "gzip file is damaged" if read is ms.read_fault_tree else "not a text file"
    for path, cause in [
        (file("empty.csv", " \n"), "empty"),
        (file("packed.csv", b"\x1f\x8b\x08\0\0\0\0\0\x02\xff"), packed),
        (tmp_path / "emty.csv", "no such file. Did you mean 'empty.csv'"),
        (tmp_path / "folder.csv", "folder"),
        (3, "path of a file"),
    ]:
        with pytest.raises(ms.InputError, match=cause):
            read(path)
    with ms.set_limits(file_size=10), pytest.raises(ms.TooLargeError, match="g.csv has .* file_size"):
        read(file("g.csv", EDGES))


@pytest.mark.parametrize(
    "doctype",
    ['<!DOCTYPE a [<!ENTITY x "b"><!ENTITY y "&x;&x;">]>', '<!DOCTYPE a [<!ENTITY y SYSTEM "other.txt">]>',
     '<!DOCTYPE a SYSTEM "other.dtd">'],
)  # fmt: skip
def test_xml_entities_are_refused(file, doctype):
    with pytest.raises(ms.InputError, match="line 1: XML entities"):
        ms.read_fault_tree(file("t.xml", doctype + TREE.replace('"b"', '"b&y;"')))


def test_a_doctype_that_declares_nothing_is_harmless(file):
    assert ms.read_fault_tree(file("t.xml", "<!DOCTYPE opsa-mef>" + TREE)).n == 2


def test_a_workbook_is_checked_before_it_is_unpacked(workbook, file):
    path = workbook([["source", "target"], ["a", "b"]])
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/more.xml", '<!DOCTYPE a [<!ENTITY x "y">]>' + " " * 10**6)
    with ms.set_limits(file_size=10**5), pytest.raises(ms.TooLargeError, match="unpacks to"):
        ms.read_graph(path)
    with pytest.raises(ms.InputError, match="entities"):
        ms.read_graph(path)
    with pytest.raises(ms.InputError, match="not a readable xlsx"):
        ms.read_graph(file("cut.xlsx", path.read_bytes()[:500]))


def test_deep_nesting_is_refused_without_recursion(file):
    depth = 20_000
    for read, path in [
        (ms.read_fault_tree, file("t.xml", "<opsa-mef>" + "<a>" * depth)),
        (ms.read_graph, file("g.gml", "graph [ " * depth)),
        (ms.read_model, file("lists.toml", "a = " + "[" * depth + "]" * depth)),
        (ms.read_model, file("keys.toml", "a." * depth + "a = 1")),
        (ms.read_model, file("levels.toml", "[systems.a" + ".levels.1" * 70 + "]\npaths = [[1]]")),
    ]:
        with pytest.raises(ms.TooLargeError, match="nest"):
            read(path)


def test_a_file_that_would_fill_the_memory_is_refused_first(file):
    ragged = "a," * 3000 + "\n" + "1\n" * 3000
    for read, text in [(ms.read_graph, "a,b\n" * 50_000), (ms.read_lifetimes, ragged)]:
        with ms.set_limits(memory=10**7), pytest.raises(ms.TooLargeError, match="Reading .*t.csv"):
            read(file("t.csv", text))


def test_a_failed_write_leaves_the_earlier_file_and_nothing_else(file, tmp_path):
    path = file("out.txt", "earlier")
    with pytest.raises(KeyboardInterrupt), atomic_path(path) as temporary:
        temporary.write_text("half")
        raise KeyboardInterrupt
    assert path.read_text() == "earlier"
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.skipif(os.name != "posix", reason="permission bits and links")
def test_a_write_keeps_permissions_and_links(file, tmp_path):
    plain, private, link = file("plain", ""), file("private", ""), tmp_path / "link"
    private.chmod(0o640)
    link.symlink_to(private)
    for path in (tmp_path / "new", link):
        with atomic_path(path) as temporary:
            temporary.write_text("new")
    assert (tmp_path / "new").stat().st_mode == plain.stat().st_mode
    assert link.is_symlink() and private.read_text() == "new" and stat.S_IMODE(private.stat().st_mode) == 0o640


def test_a_write_that_cannot_happen_names_the_path(tmp_path):
    for path, cause in [(tmp_path / "no" / "m.toml", "m.toml: the folder .* does not exist"), (tmp_path, "folder")]:
        with pytest.raises(ms.InputError, match=cause):
            ms.write_model(ms.bridge(), path)
    with pytest.raises(ms.InputError, match="full.txt: No space"), atomic_path(tmp_path / "full.txt"):
        raise OSError(28, "No space left on device")
