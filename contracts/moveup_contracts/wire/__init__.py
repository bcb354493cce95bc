"""The JSON that the service takes and gives."""
