"""What follows the least bound: levelling, exceptions, short or tidy routes, and turns that routers can take."""
