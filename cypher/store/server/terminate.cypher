// Rolls back the transactions in $ids. r3graph gives only its own.
TERMINATE TRANSACTIONS $ids
