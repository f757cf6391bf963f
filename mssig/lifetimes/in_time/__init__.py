"""The component states as a process in time."""
