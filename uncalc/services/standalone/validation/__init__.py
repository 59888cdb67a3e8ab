"""Software validation (SOP Appendix D): the worked examples, run on this installation, with no database."""
