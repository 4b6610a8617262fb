"""Slow work on background threads, which can be paused and cancelled, and the limits of a shared server.

Start with `task.py`. `live_run.py` uses it to run a sampler at a pace that people can follow.
"""
