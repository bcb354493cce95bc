"""Traces in, scores out."""
