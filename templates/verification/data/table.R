file <- found({{ table.path }}, md5 = {{ table.file.md5 }})
{% set storage, layout = table.storage, table.layout %}
{% if storage.form == "text" %}
rows <- read_text(file, {{ storage.encoding }}, sep = {{ storage.delimiter }}, {# -#}
header_line = {{ layout.header_row }}, width = {{ layout.width }})
{% elif storage.form == "workbook" %}
rows <- read_sheet(file, {{ layout.sheet }}, header_row = {{ layout.header_row }})
{% elif storage.form == "xport" %}
rows <- from_sas(read_xpt(file))
{% elif storage.form == "sas7bdat" %}
rows <- from_sas(read_sas(file))
{% else %}
rows <- read_dataset_json(file, {{ storage.encoding }})
{% endif %}
