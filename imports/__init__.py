"""Spreadsheets in and out: upload, preview and confirm, templates and exports."""
