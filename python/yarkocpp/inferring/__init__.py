"""Weighing a body by its drift."""
