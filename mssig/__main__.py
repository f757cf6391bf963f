"""``python -m mssig`` is the command."""

import sys

from mssig.cli import main

if __name__ == "__main__":
    sys.exit(main())
