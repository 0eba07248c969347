"""Answers, lists of sums and plots as files."""
