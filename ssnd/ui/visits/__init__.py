"""What outlasts a session: a visitor's inputs, and what their browser remembers."""
