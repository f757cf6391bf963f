"""What programs may rely on. Add to public_api.json when the surface grows; never take from it."""

import inspect
import json
from dataclasses import fields, is_dataclass
from pathlib import Path

from typer.main import get_command

import mssig as ms
from mssig.cli.commands import app

# Users receive these classes, and their constructors are not promised.
MADE_BY_THE_PACKAGE = {
    "Crossing",
    "Design",
    "Distortion",
    "Estimate",
    "GeneratingFunction",
    "Law",
    "MultivariatePolynomial",
    "RationalFunction",
    "System",
}


def parameters(function):
    signature = inspect.signature(function)
    bare = [parameter.replace(annotation=parameter.empty) for parameter in signature.parameters.values()]
    return str(signature.replace(parameters=bare, return_annotation=signature.empty))


def surface():
    named = {name: getattr(ms, name) for name in ms.__all__}
    for module in (ms.plot, ms.testing):
        named |= {f"{module.__name__[6:]}.{name}": getattr(module, name) for name in module.__all__}
    found = {}
    for name, value in named.items():
        if inspect.isclass(value) and not issubclass(value, Exception):
            members = [*dir(value), *(field.name for field in (fields(value) if is_dataclass(value) else ()))]
            for member in (
                member
                for member in members
                if not member.startswith("_") and not (value is ms.Estimate and hasattr(float, member))
            ):
                method = getattr(value, member, None)
                found[f"{name}.{member}"] = parameters(method) if callable(method) and inspect.isroutine(method) else ""
            found[name] = "" if name in MADE_BY_THE_PACKAGE else parameters(value)
        else:
            found[name] = parameters(value) if inspect.isfunction(value) else ""
    for name, command in get_command(app).commands.items():
        found[f"mssig {name}"] = " ".join(flag for own in command.params for flag in [*own.opts, *own.secondary_opts])
    return dict(sorted(found.items()))


def test_the_public_surface_is_the_recorded_one():
    assert surface() == json.loads(Path(__file__).with_name("public_api.json").read_text())
