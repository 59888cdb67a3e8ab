"""The log: a whole laboratory's QC results, one to a row.

`pipeline.read_log` takes tables and a `mapping.Mapping` to a `Log`, with its counts, questions and results.
`fields.field_finders` takes results, fresh or stored, to fields of testing.
"""
