"""The controls that several pages share: the network, the evidence, the sampler and the file menus.

Start with `sampler.py`, which makes a widget for each declared parameter.
"""
