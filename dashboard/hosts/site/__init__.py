"""The lab as a folder of static files, whose Python runs in the visitor's browser.

`build` writes the folder, from what `supplies`, `sources`, `node` and `packs` give it. Under Pyodide,
`tracing` and `rehearsal` run at build time, and `loader` and `visit` in the browser, with assets/site.
"""
