"""Small Open-PSA files, written from nested tuples."""

from pathlib import Path

CASES = Path(__file__).with_name("tree_cases")
T = "<system-mission-time/>"


def xml(expression):
    """A number, a parameter's name, ready XML, or a tuple of a tag and its arguments."""
    if isinstance(expression, tuple):
        tag, *arguments = expression
        return f"<{tag}>{''.join(map(xml, arguments))}</{tag}>"
    if isinstance(expression, str):
        return expression if expression.startswith("<") else f'<parameter name="{expression}"/>'
    return f'<float value="{expression!r}"/>'


def events(names):
    return "".join(f'<basic-event name="{name}"/>' for name in names)


def event(name, expression):
    return f'<define-basic-event name="{name}">{xml(expression)}</define-basic-event>\n'


def parameter(name, expression, extra=""):
    return f'<define-parameter name="{name}" {extra}>{xml(expression)}</define-parameter>\n'


def group(model, members, distribution, factors, name="g"):
    listed = "".join(f'<factor level="{level}">{xml(value)}</factor>' for level, value in factors)
    return (
        f'<define-CCF-group name="{name}" model="{model}"><members>{events(members)}</members>'
        f"<distribution>{xml(distribution)}</distribution><factors>{listed}</factors></define-CCF-group>\n"
    )


def tree(*definitions, top='<or><basic-event name="a"/><basic-event name="b"/></or>'):
    """The first definition is in line 2."""
    gate = f'<define-gate name="top">{top}</define-gate>'
    return f'<opsa-mef><define-fault-tree name="F">{gate}\n{"".join(definitions)}</define-fault-tree></opsa-mef>'
