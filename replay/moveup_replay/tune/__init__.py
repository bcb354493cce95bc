"""Searching the policy's settings under a move budget."""
