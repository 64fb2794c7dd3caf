"""`python -m countercheck MODULE:CLASS` serves a class, and guards the protocol before its module is imported."""

import importlib
import sys

from ._serve import serve_loaded

if __name__ == "__main__":
    if len(sys.argv) != 2 or ":" not in sys.argv[1]:
        sys.exit("usage: python -m countercheck MODULE:CLASS, as the command of an external counter or attack")
    module, _, name = sys.argv[1].rpartition(":")
    serve_loaded(lambda: getattr(importlib.import_module(module), name))
