"""What follows the least bound: levelling, exceptions, short or tidy routes, and real turns."""
