"""The VaR allocator."""
