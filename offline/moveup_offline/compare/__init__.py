"""The comparison study: location models side by side, by four indicators and by efficiency."""
