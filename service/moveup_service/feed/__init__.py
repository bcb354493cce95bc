"""From what a CAD system or a tracker sends, to events."""
