"""The likelihood equations in short: differentiated with names for their parts, and factored."""
