"""Moved."""

from moveup_service.store.history import Logged, logged

__all__ = ["Logged", "logged"]
