"""Results to documents: number formats, figures and equations; HTML, then PDF and Word from that HTML."""
