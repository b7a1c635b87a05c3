"""Where a page can live: on a server or in a notebook."""
