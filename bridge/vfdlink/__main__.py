"""`python -m vfdlink`."""

from .cli import main

main()
