"""The joint laws that users name, one to a file."""
