"""What a visitor has chosen, its link and history, and the results that follow from it."""

QUERY = "lab"  # names a link in a URL; here, since the front page is served before the core is imported
