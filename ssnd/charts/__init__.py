"""Functions from data to an Altair chart, and the reports made of them."""
