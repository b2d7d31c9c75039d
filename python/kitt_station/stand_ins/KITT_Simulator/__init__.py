"""Stands in for the course's simulator."""
