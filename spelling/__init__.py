"""When two spellings are one name. Every other package may use this, and it needs no Django."""
