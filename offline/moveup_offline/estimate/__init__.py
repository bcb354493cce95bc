"""Zones, demand, fleets and travel times, from past calls and roads."""
