"""What annealing does in a round on each kind of problem, and how hot it is."""
