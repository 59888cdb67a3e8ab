"""QC materials: their assigned values, as they are read from certificates and looked up."""
