"""The likelihood of many samples at once, and the search for its maximum."""
