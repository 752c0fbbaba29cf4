"""What the board decides, and the yearly rules that follow."""
