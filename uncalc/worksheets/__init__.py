"""What a person types for each method, and how it becomes an input document."""
