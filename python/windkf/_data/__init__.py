"""Tables, the case, records, readings and converters."""
