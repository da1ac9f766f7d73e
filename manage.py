#!/usr/bin/env python3
"""The `salesplan` command, for use in a checkout."""

from salesplan_site.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
