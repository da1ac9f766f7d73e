"""What a deal must pay to be worth taking, and what its restrictions cost."""
