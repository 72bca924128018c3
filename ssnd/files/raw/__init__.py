"""What every reader starts from: a file's bytes as text, JSON or a zip, and the questions that it may raise."""
