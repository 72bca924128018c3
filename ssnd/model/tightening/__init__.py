"""Rows that tie flows to whole vehicles, and so strengthen the relaxation."""
