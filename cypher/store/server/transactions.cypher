// The open transactions, and which of them wait for a lock.
SHOW TRANSACTIONS
YIELD transactionId, status, resourceInformation, metaData, username, clientAddress, elapsedTime, currentQuery
RETURN transactionId AS id, status, 'lockMode' IN keys(coalesce(resourceInformation, {})) AS waits,
  coalesce(metaData, {}) AS metadata, username AS user, clientAddress AS client, elapsedTime.seconds AS seconds,
  currentQuery AS query
