"""Results as figures, for the page and for notebooks.

A function here turns a result into a `Diagram`, and figure.py has HoloViews render it. That file alone
imports HoloViews, so the live plots and the worker processes can use the rest without paying for it.
"""
