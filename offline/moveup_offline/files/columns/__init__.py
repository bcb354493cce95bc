"""Working out what each column of a table holds, from its title and its values together."""
