"""People and systems that an OpenID Connect provider vouches for."""
