"""Putting boundaries and population together."""
