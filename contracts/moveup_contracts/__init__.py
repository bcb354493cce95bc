"""What the parts of moveup agree on. It imports none of them."""
