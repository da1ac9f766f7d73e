"""Clients, agencies, categories, requests and the request form."""
