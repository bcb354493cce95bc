"""Building tables beside the running service."""
