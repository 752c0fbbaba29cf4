"""The simulation engine: scenarios in batches, and risk measures of any fund model."""
