"""The one reading layer: any file or frame becomes checked records, or a list of errors."""
