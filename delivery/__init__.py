"""What booked requests have delivered, and make-goods for those that fall short."""
