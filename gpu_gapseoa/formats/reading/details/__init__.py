"""What a file holds besides its times: used, named in a note, or a reason to stop."""
