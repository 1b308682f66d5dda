"""The link-state databases of running routers."""
