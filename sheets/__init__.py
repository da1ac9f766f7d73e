"""Reads and writes CSV and Excel files. Imports no Django."""
