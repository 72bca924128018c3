"""``python -m ssnd``."""

from ssnd.cli import main

main()
