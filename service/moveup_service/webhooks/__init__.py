"""Moves out, as signed Standard Webhooks."""
