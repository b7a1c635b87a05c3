"""Links, undo, problem files and exports."""
