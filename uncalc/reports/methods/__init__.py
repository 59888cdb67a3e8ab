"""How each method's figures are shown: a module per method, named as in the registry."""
