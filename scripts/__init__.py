"""Development tools: what `scripts/test` and `scripts/demo` are made of."""
