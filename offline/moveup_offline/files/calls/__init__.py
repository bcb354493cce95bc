"""The steps from the rows of a trace to its calls."""
