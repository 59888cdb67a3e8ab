"""Creating, changing and reading estimates."""
