"""Results as text, JSON, HTML and plots. Nothing here decides a verdict."""
