"""A made-up laboratory with three years of history, built through the services that the pages use."""
