"""The database: SQLite or PostgreSQL. Times are stored as epoch seconds."""
