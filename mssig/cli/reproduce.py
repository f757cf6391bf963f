"""The answer of the command reproduce."""

import shutil
import textwrap
from collections import Counter
from dataclasses import asdict, astuple, fields

from mssig.cli.answer import Answer
from mssig.papers.claims import Outcome, Status
from mssig.papers.index import PAPERS, Paper, find_paper
from mssig.progress import Progress
from mssig.tabular import Table

__all__ = ["reproduction"]

_WIDTHS = 50, 100  # the least and the most columns of a paragraph
_INDENT = 13


def reproduction(name: str | None) -> tuple[Answer, bool]:
    """The outcome of each claim of one paper, or of all, and whether none is a mismatch."""
    papers = PAPERS if name is None else [find_paper(name)]
    claims = {paper: paper.claims() for paper in papers}
    results: dict[Paper, list[Outcome]] = {paper: [] for paper in claims}
    with Progress("Checking the claims", sum(map(len, claims.values()))) as progress:
        for paper, listed in claims.items():
            for claim in listed:
                results[paper].append(claim.outcome())
                progress.advance()
    counts = Counter(outcome.status for outcomes in results.values() for outcome in outcomes)
    confirmed = not counts[Status.mismatch]
    data = {
        "confirmed": confirmed,
        "counts": {status.value: counts[status] for status in Status},
        "papers": [_described(paper, outcomes) for paper, outcomes in results.items()],
    }
    rows = [[paper.names[0], *astuple(outcome)] for paper, outcomes in results.items() for outcome in outcomes]
    table = Table("", ["paper", *(field.name for field in fields(Outcome))], rows)
    display = []
    for paper, outcomes in results.items():
        display += [_heading(paper), *map(_paragraph, outcomes)]
    return Answer(data, [table], [*display, _summary(results, counts)]), confirmed


def _described(paper: Paper, outcomes: list[Outcome]) -> dict[str, object]:
    about = {"number": paper.number, "name": paper.names[0], "citation": paper.citation, "note": paper.note or None}
    return {**about, "claims": list(map(asdict, outcomes))}


def _wrapped(text: str, opening: str = "", indent: int = 0) -> list[str]:
    width = min(max(shutil.get_terminal_size((_WIDTHS[1], 0)).columns, _WIDTHS[0]), _WIDTHS[1])
    first, later = opening.ljust(indent), " " * indent
    return textwrap.TextWrapper(width, first, later, break_long_words=False, break_on_hyphens=False).wrap(text)


def _heading(paper: Paper) -> list[str]:
    title = _wrapped(paper.citation, f"{paper.number}.", 3)
    return [*title, "=" * max(map(len, title)), *_wrapped(paper.note)]


def _paragraph(outcome: Outcome) -> list[str]:
    entries = [
        ("Claim", outcome.printed),
        ("Our value", outcome.value),
        ("Corrected", outcome.corrected),
        ("Our value", outcome.corrected_value),
        ("Reason", outcome.reason),
    ]
    lines = (line for name, text in entries if text for line in _wrapped(text, f"  {name}:", _INDENT))
    return [*_wrapped(f"{outcome.item}: {outcome.status}"), *lines]


def _summary(results: dict[Paper, list[Outcome]], counts: Counter[Status]) -> list[str]:
    tally = ", ".join(f"{counts[status]} {status}" for status in Status if counts[status])
    wrong = [(paper, x) for paper, outcomes in results.items() for x in outcomes if x.status is Status.mismatch]
    return [
        *_wrapped(f"{counts.total()} claims: {tally}.{'' if wrong else ' No mismatch.'}"),
        *(line for paper, x in wrong for line in _wrapped(f"{Status.mismatch} in {paper.names[0]}: {x.item}")),
    ]
