"""Print the lower bounds of pyproject.toml as exact versions, for `make test-oldest`."""

import tomllib
from pathlib import Path

if __name__ == "__main__":
    project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
    extras = project["optional-dependencies"]
    for requirement in [*project["dependencies"], *extras["testing"], *extras["dask"], *extras["notebooks"]]:
        print(requirement.replace(">=", "=="))
