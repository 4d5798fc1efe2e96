"""Clocks that plain steps cannot describe: ramps, known factors, and many histories at once."""
