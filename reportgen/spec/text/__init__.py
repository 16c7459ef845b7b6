"""From a file's bytes to plain data: encodings, TOML as it is typed, and the line of each key."""
