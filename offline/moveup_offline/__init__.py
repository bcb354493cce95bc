"""History in, plans out."""
