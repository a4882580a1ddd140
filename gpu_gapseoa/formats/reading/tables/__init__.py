"""From rows of cells to columns with headings, and from those to numbers and dates."""
