"""Tables as people save them, read as frames and designs, and written back."""
