"""Travel times from roads, from an OSRM server, and from observed drives."""
