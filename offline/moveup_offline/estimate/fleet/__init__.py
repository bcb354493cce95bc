"""The fleet as an export shows it: shifts, classes, dispatch rules, and where units wait."""
