"""Pictures, one per file. Each takes an optional matplotlib `ax`, and returns the one it used."""
