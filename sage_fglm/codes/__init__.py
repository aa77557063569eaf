"""Linear codes: coset tables, decoders, leaders, equivalence, cycles and saved tables."""
