"""Maps of a schedule, over coasts and borders that need no network connection."""
