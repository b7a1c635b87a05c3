"""The Solutions tabs: value problems and expansions."""
