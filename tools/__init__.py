"""What writes the generated pages of the manual. It is no part of the package."""
