"""What the fund owes, and what that is worth."""
