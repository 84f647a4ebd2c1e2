"""What `--out` writes for people, beside a result's plain tables: a workbook, a page and maps."""
