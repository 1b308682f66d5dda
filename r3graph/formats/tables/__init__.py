"""Spreadsheets and CSV: which column, row and sheet means what."""
