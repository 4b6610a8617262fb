"""Compiling the kernels with Numba, and keeping their machine code on disk.

Start with `kernels.py`, whose decorator `kernel` is all that other packages need. The other files shorten the first
start on a machine. `docs/measurements.md` says what each of them saves.
"""
