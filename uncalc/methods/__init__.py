"""The methods of estimating uncertainty, one package each. `docs/architecture.md` says what goes in one."""
