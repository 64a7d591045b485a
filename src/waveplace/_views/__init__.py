"""What a command shows beyond its result, as one report and as one JSON document."""
