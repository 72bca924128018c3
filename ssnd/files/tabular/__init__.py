"""Tables as people save them, in CSV or a workbook: their cells, header, numbers and names."""
