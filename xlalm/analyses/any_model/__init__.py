"""Inverting a model that is not xlalm's own."""
