"""The QC log: importing into it, reading it, judging its points, and drafting from it."""
