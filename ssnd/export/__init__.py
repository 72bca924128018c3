"""What users take away: workbooks, CSV, LaTeX and MPS."""
