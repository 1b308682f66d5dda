"""Connections, transactions and retries, and the Cypher files that they run."""
