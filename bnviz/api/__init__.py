"""The public functions, and what they return. They check their arguments and leave the work to the layers below.

Start with `inference.py`, which holds `infer` and `sample`. A new public name is also listed in `bnviz/__init__.py`,
and so enters the reference. From then on it has to keep working.
"""
