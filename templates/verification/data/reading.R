# A data file is sought from this script's folder, and must be the one that reportgen read.
sourced <- unlist(lapply(sys.frames(), function(frame) if (is.character(frame$ofile)) frame$ofile))
run <- gsub("~+~", " ", sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE)), fixed = TRUE)
folders <- c(commandArgs(TRUE), dirname(c(rev(sourced), run)), ".")
found <- function(path, md5) {
  if (.Platform$OS.type == "unix") Encoding(path) <- "unknown"
  places <- Filter(function(place) file_test("-f", place), outer(folders, c(path, basename(path)), paste, sep = "/"))
  if (length(places) == 0) stop(path, " was not found. Give its folder: Rscript check.R FOLDER", call. = FALSE)
  same <- places[tools::md5sum(places) %in% md5]
  if (length(same) == 0) stop(places[1], " has changed since this script was written. Build again.", call. = FALSE)
  same[1]
}
# Every cell is read as text, and empty rows are dropped.
as_rows <- function(header, columns) {
  text <- function(x) trimws(ifelse(is.na(x), "", if (is.numeric(x)) sprintf("%.15g", x) else as.character(x)))
  rows <- structure(lapply(columns, text), names = text(header), class = "data.frame")
  attr(rows, "row.names") <- seq_along(rows[[1]])
  rows[Reduce(`|`, lapply(rows, nzchar)), ]
}
number <- function(cells) suppressWarnings(as.numeric(chartr(",", ".", cells)))
{% if "combined(" in body %}
combined <- function(...) do.call(paste, lapply(list(...), function(cells) match(cells, cells)))
{% endif %}
{% if "text" in script.forms or "dataset-json" in script.forms %}
lines_of <- function(file, encoding) {
  text <- iconv(list(readBin(file, "raw", file.size(file))), encoding, "UTF-8")
  sub("^\ufeff|\u001a+$", "", strsplit(text, "\r\r?\n|\n|\r")[[1]])
}
{% endif %}
{% if "text" in script.forms %}
read_text <- function(file, encoding, sep, header_line, width) {
  lines <- lines_of(file, encoding)
  cells <- scan(text = lines[header_line:length(lines)], what = rep(list(""), width), sep = sep, quote = "\"",
                na.strings = character(), fill = TRUE, flush = TRUE, quiet = TRUE)
  as_rows(sapply(cells, `[`, 1), lapply(cells, `[`, -1))
}
{% endif %}
{% if "workbook" in script.forms %}
read_sheet <- function(file, sheet, header_row) {
  from_header <- cell_limits(c(header_row, 1), c(NA, NA))
  cells <- read_xlsx(file, sheet, from_header, col_types = "text", .name_repair = "minimal")
  as_rows(names(cells), cells)
}
{% endif %}
{% if "xport" in script.forms or "sas7bdat" in script.forms %}
from_sas <- function(data) {
  decoded <- function(x) if (is.character(x)) ifelse(validUTF8(x), x, iconv(x, "CP1252", "UTF-8")) else x
  as_rows(names(data), lapply(data, function(x) decoded(as.vector(unclass(x)))))
}
{% endif %}
{% if "dataset-json" in script.forms %}
read_dataset_json <- function(file, encoding) {
  lines <- grep("\\S", lines_of(file, encoding), value = TRUE)
  whole <- paste(lines, collapse = "\n")
  values <- if (validate(whole)) list(parse_json(whole)) else lapply(lines, parse_json)
  rows <- c(values[[1]]$rows, values[-1])
  column <- function(place) unlist(lapply(rows, function(row) if (is.null(row[[place]])) NA else row[[place]]))
  as_rows(sapply(values[[1]]$columns, `[[`, "name"), lapply(seq_along(values[[1]]$columns), column))
}
{% endif %}
