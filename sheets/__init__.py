"""Spreadsheets as people open them. Imports no Django."""
