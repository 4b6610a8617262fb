"""The `bnviz` command. Start with `main.py`, which lists the subcommands. Each of them has a file of its name.

`arguments.py`, `output.py` and `study.py` hold the options and the printing that they share.
"""
