"""Zones, demand, fleets and travel times, from past calls and roads."""

from moveup_offline.estimate.newer_calls import reestimate

__all__ = ["reestimate"]
