"""The Panel component, and the messages between it and the browser."""
