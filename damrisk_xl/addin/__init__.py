"""The Excel add-in: its ribbon, its worksheet functions, and building and installing it."""
