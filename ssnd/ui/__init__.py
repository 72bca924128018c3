"""The dashboard: what its pages share here, and one module a page in `pages`."""
