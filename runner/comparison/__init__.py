"""Runs several policies on one program and sets their results side by side."""
