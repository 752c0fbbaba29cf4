"""The stylised fund of the inverse ALM paper."""
