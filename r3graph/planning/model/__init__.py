"""What a plan must satisfy: the constraint families, the index sets and the certificate."""
