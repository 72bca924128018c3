"""The plan as a workbook to print and hand to a dispatcher."""
