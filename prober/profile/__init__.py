"""What is known of a target, and what follows from it for any leaf."""
