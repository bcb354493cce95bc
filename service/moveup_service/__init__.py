"""Events in, moves out."""
