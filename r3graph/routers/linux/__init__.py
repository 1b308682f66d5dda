"""A plan as files for stock Linux routers, which then repair a failure in the kernel."""
