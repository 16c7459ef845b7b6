"""What an amendment changed, and what that did to the design."""
