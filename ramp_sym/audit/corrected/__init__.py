"""A manuscript with its proved corrections, and every other byte as it was."""
