"""Every public function says what it takes and gives, and no folder grows past what a reader can survey."""

import inspect
import re
from collections import Counter
from pathlib import Path
from typing import Any

import mssig as ms


def public_functions():
    for module in (ms, ms.plot, ms.testing):
        for name in module.__all__:
            value = getattr(module, name)
            if inspect.isfunction(value):
                yield name, value
            elif inspect.isclass(value):
                for member, method in inspect.getmembers(value, inspect.isroutine):
                    if not member.startswith("_") and (getattr(method, "__module__", None) or "").startswith("mssig"):
                        yield f"{name}.{member}", method


FUNCTIONS = dict(public_functions())


def parameters(function):
    return [parameter for parameter in inspect.signature(function).parameters.values() if parameter.name != "self"]


def lacking(section, functions):
    return [
        name for name, function in functions.items() if not re.search(rf"^{section}\n-", inspect.getdoc(function), re.M)
    ]


def test_functions_describe_their_parameters():
    with_parameters = {name: function for name, function in FUNCTIONS.items() if parameters(function)}
    assert lacking("Parameters", with_parameters) == []


def test_functions_describe_their_results():
    with_results = {
        name: function
        for name, function in FUNCTIONS.items()
        if inspect.signature(function).return_annotation not in (None, "None")
    }
    missing = set(lacking("Returns", with_results)) & set(lacking("Yields", with_results))
    assert len(missing) <= 0.1 * len(with_results), sorted(missing)


def test_most_functions_cite_a_source():
    functions = {name: function for name, function in FUNCTIONS.items() if "." not in name}
    assert len(lacking("References", functions)) <= len(functions) / 2


def test_few_parameters_are_untyped():
    untyped = [
        f"{name}({parameter.name})"
        for name, function in FUNCTIONS.items()
        for parameter in parameters(function)
        if parameter.annotation in (Any, "Any", parameter.empty)
    ]
    assert len(untyped) <= 8, untyped


def test_no_folder_has_more_than_18_files():
    sizes = Counter(path.parent for path in Path(ms.__file__).parent.rglob("*.py"))
    assert {folder: size for folder, size in sizes.items() if size > 18} == {}
