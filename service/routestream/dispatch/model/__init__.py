"""The plain types that every part of dispatch reads. Each field names the part that writes it."""
