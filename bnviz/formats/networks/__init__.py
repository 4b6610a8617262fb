"""Network files, with one reader for each format, and the exchange with pgmpy and pyAgrum.

Start with `reading.py`, which tells the formats apart by their content, and `xbn.py`, a short reader.

To add a format, write a reader that fills a `bnviz.model.draft.Draft`, and teach `reading.py` to recognise and to
name it. The draft checks the network and words the errors. Writers are in `export.py`, and the app offers them in
`bnviz.app.views.controls.files`.
"""
