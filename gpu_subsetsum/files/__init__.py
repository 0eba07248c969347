"""Readers for instance files, and writers for answers."""
