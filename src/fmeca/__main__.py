"""`python -m fmeca`, for when the command is not on the PATH."""

from fmeca.cli import main

main()
