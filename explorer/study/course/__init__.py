"""Lessons: their files, and how a visitor enters and leaves them."""
