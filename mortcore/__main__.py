"""`python -m mortcore` is the `mortcore` command."""

import sys

from mortcore.cli import main

if __name__ == "__main__":
    sys.exit(main())
