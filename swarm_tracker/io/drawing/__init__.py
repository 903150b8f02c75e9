"""Pictures of tracked people."""
