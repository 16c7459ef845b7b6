"""The one frozen result that feeds text, tables, plots, JSON and CSV. Field names are the keys of results.json."""
