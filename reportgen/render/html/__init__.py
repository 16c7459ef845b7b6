"""From what the templates wrote to the finished HTML, with its numbers, references and fitted tables."""
