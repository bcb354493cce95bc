"""Zones, demand, fleets and travel times, from past calls and roads."""

from moveup_offline.estimate.refreshing import reestimate

__all__ = ["reestimate"]
