"""Named values from the text of scripts and of solvers' data files. Nothing is ever run."""
