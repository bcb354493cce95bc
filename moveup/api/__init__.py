"""What each command does, as a function that wires the parts together."""
