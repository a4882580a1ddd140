"""From bytes to cells, and from cells to a shop."""
