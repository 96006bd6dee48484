"""One run of the analysis: its options, its budget and its steps."""
