"""Worker processes: `pool` runs in the server, and `child` in each worker."""
