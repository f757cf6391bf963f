"""The commands and their help. Each imports its work only when it runs."""

from typing import Annotated

from typer import Argument, Exit, Option, Typer

import mssig
from mssig.cli.options import Format, Inputs, Laws, Output, Sampling, with_groups

__all__ = ["app"]

app = Typer(
    help="Exact multistate and joint system signatures.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _version(asked: bool) -> None:
    if asked:
        print(f"mssig {mssig.__version__}")
        raise Exit


@app.callback()
def _before(
    version: Annotated[bool, Option("--version", callback=_version, is_eager=True, help="Show the version.")] = False,
) -> None:
    pass


@app.command()
@with_groups
def show(source: Inputs, laws: Laws, output: Output) -> None:
    """What was understood of an input, and what was left out.

    The input may also be a table of lifetimes.
    """
    from mssig.cli.show import show_answer

    show_answer(source, laws).show(output)


@app.command()
@with_groups
def signature(source: Inputs, laws: Laws, sampling: Sampling, output: Output) -> None:
    """The signature and the tail signature of each system."""
    from mssig.cli.loading import load_study
    from mssig.cli.signatures import signature_answer

    signature_answer(load_study(source, laws), sampling).show(output)


@app.command()
@with_groups
def joint(source: Inputs, laws: Laws, sampling: Sampling, output: Output) -> None:
    """The joint signature of several systems or levels."""
    from mssig.cli.loading import load_study
    from mssig.cli.signatures import joint_answer

    joint_answer(load_study(source, laws), sampling).show(output)


@app.command()
@with_groups
def survival(
    source: Inputs,
    sampling: Sampling,
    output: Output,
    types: Annotated[
        str | None, Option(metavar="ATTRIBUTE", help="The attribute of the graph that holds each component's type.")
    ] = None,
    nontrivial: Annotated[
        bool, Option("--nontrivial", help="List only the entries that are neither 0 nor 1. JSON keeps them all.")
    ] = False,
) -> None:
    """The survival signature, by the types of the components."""
    from mssig.cli.loading import load_study
    from mssig.cli.signatures import survival_answer

    survival_answer(load_study(source, Laws(iid=True), types), sampling, nontrivial=nontrivial).show(output)


@app.command()
@with_groups
def reliability(
    source: Inputs,
    laws: Laws,
    output: Output,
    time: Annotated[
        float | None, Option(metavar="T", help="The mission time; that of the model by default, or else 8760.")
    ] = None,
    probability: Annotated[
        str | None, Option(metavar="Q", help="The failure probability of each component that has no data.")
    ] = None,
    cuts: Annotated[int, Option(metavar="N", min=0, help="How many of the smallest cuts to list.")] = 10,
) -> None:
    """The probability of failure, importance and the smallest cuts."""
    from mssig.cli.loading import load_study
    from mssig.cli.reliability import reliability_answer

    reliability_answer(load_study(source, laws, with_data=True, time=time), time, probability, cuts).show(output)


@app.command()
@with_groups
def compare(source: Inputs, laws: Laws, output: Output) -> None:
    """Which of two designs is better, and in what sense.

    Give one input with two systems, or two inputs. An input may also be a signature, such as 1/4,3/4.
    """
    from mssig.cli.verdicts import comparison_answer

    comparison_answer(source, laws).show(output)


@app.command()
@with_groups
def ageing(source: Inputs, laws: Laws, output: Output) -> None:
    """Whether each system preserves IFR and DFR, and its ageing classes under the model's law.

    The input may also be a signature, such as 1/4,3/4. CSV and LaTeX hold the first of these
    alone, unless --lifetimes or --event-data asks for a law.
    """
    from mssig.cli.verdicts import ageing_answer

    ageing_answer(source, laws, output.format).show(output)


@app.command()
@with_groups
def report(
    source: Inputs,
    laws: Laws,
    out: Annotated[str, Option(metavar="DIR", help="The folder for report.html, the figures and the tables.")],
    force: Annotated[bool, Option("--force", help="Replace files even if no earlier report wrote them.")] = False,
    time: Annotated[
        float | None, Option(metavar="T", help="The mission time; that of the model by default, or else 8760.")
    ] = None,
) -> None:
    """The whole analysis as one page, with figures and tables."""
    from mssig.cli.report.folder import check_folder, write_folder
    from mssig.cli.report.sections import report_page

    folder = check_folder(out)
    print(write_folder(folder, report_page(source, laws, time), force))


@app.command()
def reproduce(
    paper: Annotated[str | None, Argument(help="One paper, by its first author or its number; all by default.")] = None,
    format: Annotated[Format, Option(case_sensitive=False, help="The form of the output.")] = Format.table,
) -> None:
    """Recompute the results of the four papers that mssig implements."""
    from mssig.cli.reproduce import reproduction

    answer, confirmed = reproduction(paper)
    answer.show(Output(format))
    if not confirmed:
        raise Exit(1)
