"""Judging whether an estimate can be trusted, without the exact answer.

Start with `diagnose` in `checks.py`. The other files look for parts of the posterior that a run has missed.

To add a diagnostic, compute it in `diagnose`, and append a doubt there when it fails. That warning reaches the app,
the command line and `Result.warnings` by itself. To show its number too, add a field with a default to `Diagnostics`,
which stored runs hold, and read it in `bnviz.api.inference` and `bnviz.app.views.explore`.
"""
