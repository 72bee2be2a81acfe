"""Saved work: the project file, and the journal that outlives a crash. See docs/projects.md."""
