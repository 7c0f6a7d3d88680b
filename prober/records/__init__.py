"""Records as servers send them, and the text in them."""
