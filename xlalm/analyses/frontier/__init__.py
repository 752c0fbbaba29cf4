"""The surplus frontier."""
