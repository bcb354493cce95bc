"""What would have been advised, given what the fleet really did."""
