"""The parts of the report that need the times of a law."""

from functools import partial
from itertools import pairwise

import numpy as np
from scipy import stats

import mssig as ms
from mssig.accuracy import Measured
from mssig.analysis.lifetime.horizon import horizon
from mssig.analysis.lifetime.residual_noise import error_that_explains
from mssig.cli.loading import Study
from mssig.cli.report.page import Page
from mssig.errors import InputError
from mssig.lifetimes.laws.given import Lifetimes, as_law
from mssig.tabular import Table, method_note, table_of

__all__ = ["bivariate_section", "time_section"]

_GRID = 25


def bivariate_section(page: Page, study: Study, levels: dict[str, ms.System]) -> None:
    if (law := _timed_law(page, study)) is None:
        return
    page.text(
        "The probability that the first system works at t1 and the second at t2 is computed twice: directly from the "
        "structures, and as a mixture of order statistics by the joint structure signature. The residual is their "
        "difference."
    )
    points = _GRID if len(study.components) <= 200 else 9
    for j, names in enumerate(pairwise(levels), 1):
        pair = [levels[name] for name in names]
        suffix = f"-{j}-{j + 1}" if len(levels) > 2 else ""
        times = [np.linspace(0, horizon(level, law), points) for level in pair]
        parts = ms.decompose_reliability(*pair, times=times, lifetimes=law)
        residual = abs(parts["residual"])
        worst = residual.isel(residual.argmax(...))
        sampled = Measured.stated_by(parts["residual"]).samples
        where = f"at t1 = {worst['t1'].item():.3g} and t2 = {worst['t2'].item():.3g}"
        page.heading(f"{names[0]} and {names[1]}")
        if error_that_explains(parts["residual"]):
            cause = "the sampling error" if sampled else "the rounding error"
            page.text(f"The decomposition holds: the largest residual, {worst.item():.1e}, is within {cause}.")
        else:
            verdict = ms.states_exchangeable(as_law(law, study.components), worst["t1"].item(), worst["t2"].item())
            page.text(f"The decomposition fails: the residual reaches {worst.item():.3g} {where}.")
            page.items([("Are the component states exchangeable there?", str(verdict))])
        note = f" {method_note(parts)}" if sampled else ""
        draw = partial(ms.plot.joint_reliability, parts, names=names)
        page.figure(f"joint-reliability{suffix}", f"The bivariate reliability.{note}", draw)
        draw = partial(ms.plot.residual, parts, names=names)
        page.figure(f"residual{suffix}", "The residual of the decomposition.", draw)
        page.table(f"joint-reliability{suffix}", table_of(parts[["direct", "mixture", "residual"]]), shown=False)


def time_section(page: Page, study: Study, levels: dict[str, ms.System]) -> None:
    if (law := _timed_law(page, study)) is None:
        return
    linked = {name: x for name, x in study.systems.items() if isinstance(x, ms.ProbabilisticSystem)}
    designs = levels | linked
    try:
        means = {name: ms.mean_lifetime(design, law) for name, design in designs.items()}
    except InputError as error:  # a tail too heavy, or links with a sample
        page.text(f"The mean lifetimes are left out. {error}")
        designs = dict(levels)
    else:
        notes = dict.fromkeys(method_note(mean) for mean in means.values())
        table = Table("", ["system", "mean lifetime"], list(means.items()), " ".join(notes).strip())
        page.table("mean-lifetimes", table)
    times = np.linspace(0, max(horizon(level, law) for level in levels.values()), 101)
    curves = [ms.survival_function(design, times, law) for design in designs.values()]
    rows = np.column_stack([times, *curves]).tolist()
    page.table("survival-functions", Table("", ["t", *designs], rows), shown=False)
    draw = partial(ms.plot.reliability, dict(list(designs.items())[:6]), lifetimes=law, t=times)
    page.figure("survival-functions", f"The survival functions. {method_note(curves[0])}".strip(), draw)
    for j, (name, system) in enumerate(study.systems.items(), 1):
        if isinstance(system, ms.MultistateSystem):
            draw = partial(ms.plot.state_probabilities, ms.state_probabilities(system, times, law))
            page.figure(f"states-{j}", f"The probability of each state of {name}.", draw)


def _timed_law(page: Page, study: Study) -> Lifetimes | None:
    if study.law is not None and not study.law.has_times:
        page.text("The law gives the order of the failures and no times, so there is nothing to show here.")
        return None
    return stats.expon() if study.law is None else study.law
