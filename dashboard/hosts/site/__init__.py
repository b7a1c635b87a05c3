"""The lab as a folder of static files, whose Python runs in the visitor's browser.

`build` writes the folder, from what `supplies`, `sources`, `tracing` and `packs` give it.
`loader`, `rehearsal` and `visit` run under Pyodide. The scripts are in assets/site.
"""
