"""Background work: a `Job` describes it, a `Runner` asks for it, and a `Backend` does it.

Only `processes`, `pool` and `child` need threads and subprocesses, and only a host imports them.
"""
