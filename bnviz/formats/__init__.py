"""Reading and writing files: `networks/` and `evidence/` hold the formats, and `text/` what they share.

Start with `networks/reading.py`. The packages' own descriptions say how to add a format. `sample_networks.py` lists
the networks that come with bnviz.
"""
