"""Simulating and inverting a fund, stylised or real."""
