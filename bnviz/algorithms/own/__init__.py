"""Samplers that a user defines with `@bnviz.sampler`.

`definition.py` makes an algorithm of the user's function, and `tables.py` a proposal of what that returns.
`support.py` looks for bias in it, and `code_digest.py` tells one version of the function from another.
"""
