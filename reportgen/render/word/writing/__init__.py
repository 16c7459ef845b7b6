"""Writes the finished HTML as paragraphs, tables and pictures, for whichever file they go into."""
