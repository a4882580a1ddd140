"""Where the times of the catalog's instances come from."""
