"""A design's documents, and the formats in which each is made."""

# The synopsis is for pasting, so it has no PDF.
DOCUMENTS = {"section": ("html", "pdf", "docx"), "appendix": ("html", "pdf", "docx"), "synopsis": ("html", "docx")}
DOCUMENT_FILES = tuple(f"{name}.{kind}" for name, kinds in DOCUMENTS.items() for kind in kinds)
SCRIPT = "check.R"
