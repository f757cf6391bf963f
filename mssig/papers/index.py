"""The four papers, and the names by which a user asks for one."""

from dataclasses import dataclass
from importlib import import_module

from mssig.errors import InputError
from mssig.papers.claims import Claim

__all__ = ["PAPERS", "Paper", "find_paper"]


@dataclass(frozen=True)
class Paper:
    """`names` are in lower case, the usual one first. `parts` are the modules that hold the claims."""

    number: int
    names: tuple[str, ...]
    citation: str
    parts: tuple[str, ...]
    note: str = ""

    def claims(self) -> list[Claim]:
        """The paper's claims, none of them checked yet."""
        return [claim for part in self.parts for claim in import_module(f"mssig.papers.{part}").CLAIMS.listed]


PAPERS = (
    Paper(
        1,
        ("triantafyllou",),
        "Triantafyllou (2020), On the signature of coherent reliability systems: advances and applications",
        ("triantafyllou_signatures", "triantafyllou_orders"),
    ),
    Paper(
        2,
        ("marichal",),
        "Marichal, Mathonet, Navarro and Paroissin, Probability signatures of multistate systems made up of two-state "
        "components",
        ("marichal_joint", "marichal_multistate"),
    ),
    Paper(
        3,
        ("communication",),
        "The comparison of two communication systems, doi:10.3233/JIFS-234456",
        ("communication",),
        "Our copy has lost its authors, equations, tables and figures. Each step that its text describes is checked "
        "in its textbook form, on networks of our own. No number below is the paper's.",
    ),
    Paper(
        4,
        ("sadegh", "khanjari", "khanjari sadegh"),
        "Khanjari Sadegh (2024), A probabilistic model for the structure functions of coherent systems, "
        "doi:10.22067/smps.2024.45575",
        ("sadegh_structure", "sadegh_signatures"),
    ),
)


def find_paper(name: str) -> Paper:
    """The paper with this first author, in any letter case, or with this number."""
    for paper in PAPERS:
        if " ".join(name.lower().split()) in (*paper.names, str(paper.number), f"{paper.number:03}"):
            return paper
    known = ", ".join(f"{paper.number} or {paper.names[0]}" for paper in PAPERS)
    raise InputError(f"There is no paper {name!r}. Give one of: {known}. Leave it out for all four.")
