"""How numbers, symbols and colours are written, on the page and in a terminal."""
