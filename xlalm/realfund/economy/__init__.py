"""Markets: today's curves, and scenarios of rates, inflation and returns."""
