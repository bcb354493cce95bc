"""Moved."""

from moveup.api.training import training

__all__ = ["training"]
