"""Loading the package before a property test starts."""

from functools import cache

import mssig

__all__ = ["warm_up"]


@cache
def warm_up() -> None:
    """Do the imports that would otherwise fall inside a test's first example, and pass Hypothesis's deadline.

    Public names load on first use, and they load FLINT, OxiDD and parts of scipy and xarray as they first compute.
    """
    for name in dir(mssig):
        if name != "plot":  # drawing a figure passes the deadline anyway
            getattr(mssig, name)
    pair = mssig.System.from_expression("1 & 2 | 3"), mssig.series(2)
    law = mssig.Exponential([1, 2, 3])
    mssig.joint_signature(*pair, lifetimes=law, exact=True).sel(k1=1).sum()
    mssig.is_smaller(*pair, "hr")
    mssig.mean_lifetime(pair[0], law)
