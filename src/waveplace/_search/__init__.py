"""The searches. Each method is a function that advances one `Search`."""
