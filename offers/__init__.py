"""What a salesperson puts to a client: quotes and proposals."""
