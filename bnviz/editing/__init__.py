"""Changing a network: its structure, states and tables, its text form, fitting to cases, and undo.

Each change is a pure function from one network to another. Start with `edit.py`, and then read `structure.py`.
"""
