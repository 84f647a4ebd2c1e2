"""What calamine does not tell of a sheet. To it a failed formula is an empty cell, and a hidden row is like any other.

Each module finds these marks in one format of workbook.
"""
