"""The names of what a report adds to a saved result, and of a comparison's files."""

PAGE = "report.html"
WORKBOOK = "results.xlsx"
MAP = "map.html"
GEOJSON = "map.geojson"
COMPARISON_PAGE = "comparison.html"
COMPARISON_WORKBOOK = "comparison.xlsx"
