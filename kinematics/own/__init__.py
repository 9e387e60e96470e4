"""A plant's own mechanism: from its machine file to an ordinary `Machine`."""
