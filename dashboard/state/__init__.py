"""What a visitor has chosen, its link and history, and the results that follow from it."""
