"""Everything in the database as one file, which restores onto SQLite or PostgreSQL."""
