"""Background work: a `Job` describes it, a `Runner` asks for it, and a `Backend` does it.

Only a host imports `processes`, which needs threads and subprocesses, or its twin `web_workers`.
"""
