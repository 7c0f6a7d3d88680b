"""Lists of targets, as people and other systems save them."""
