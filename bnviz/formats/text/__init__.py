"""What all readers and writers of text share: encodings, tokens, XML, CSV and shell quoting.

Start with `decoding.py`, through which every file passes, and then read `scanner.py`.
"""
