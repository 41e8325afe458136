#!/usr/bin/env python
"""The same as the installed `toneweb` command."""

from toneweb.cli import main

if __name__ == "__main__":
    main()
