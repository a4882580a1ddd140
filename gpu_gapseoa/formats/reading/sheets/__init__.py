"""What each kind of sheet holds, and how they make up a shop."""
