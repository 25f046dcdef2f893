"""``python -m edr`` is the ``edr`` command."""

from edr.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
