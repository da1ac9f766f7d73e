"""Spreadsheets as people save and open them. Imports no Django."""
