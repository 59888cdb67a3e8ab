#!/usr/bin/env python
"""The `uncalc` program, run from a checkout."""

from uncalc.__main__ import main

if __name__ == "__main__":
    main()
