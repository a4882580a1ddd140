"""Text, workbooks and DataFrames, as rows of cells that keep their types."""
