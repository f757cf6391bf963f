"""Exact multistate and joint system signatures.

The public names are listed in ``__init__.pyi`` and load on first use, so that importing the package is quick.
"""

import lazy_loader as _lazy_loader

__version__ = "0.2.0"
__getattr__, __dir__, __all__ = _lazy_loader.attach_stub(__name__, __file__)
