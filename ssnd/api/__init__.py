"""What `import ssnd` offers. It shares its store, and so its cache, with the command line and the dashboard."""
