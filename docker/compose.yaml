# Neo4j, and a watcher for one network. docs/deployment.md has the steps.
name: r3graph

services:
  neo4j:
    image: neo4j:5.26.30-community
    restart: unless-stopped
    environment:
      NEO4J_AUTH: neo4j/${NEO4J_PASSWORD:?choose a password of at least 8 characters, without a slash}
      NEO4J_dbms_usage__report_enabled: "false"
      NEO4J_server_memory_heap_max__size: 4g
      # Plans are rewritten often. Frequent checkpoints keep the logs small and recovery short.
      NEO4J_db_tx__log_rotation_retention__policy: keep_none
      NEO4J_db_checkpoint: VOLUME
      NEO4J_db_checkpoint_interval_volume: 64MiB
    ports:
      - 127.0.0.1:7687:7687
      - 127.0.0.1:7474:7474
    volumes:
      - neo4j-data:/data
    healthcheck:
      test: [CMD, wget, --quiet, --output-document=/dev/null, "http://127.0.0.1:7474"]
      interval: 5s
      retries: 36
    stop_grace_period: 1m

  watcher:
    build:
      context: ..
      dockerfile: docker/Dockerfile
    # With --wait it stays up until its network is planned, instead of ending and being restarted.
    command: [watch, --wait, --json, --, "${R3GRAPH_NETWORK:?name the network to watch}"]
    restart: unless-stopped
    init: true
    environment:
      NEO4J_URI: bolt://neo4j:7687
      NEO4J_USERNAME: neo4j
      NEO4J_PASSWORD: ${NEO4J_PASSWORD:?choose a password of at least 8 characters, without a slash}
    depends_on:
      neo4j:
        condition: service_healthy

volumes:
  neo4j-data:
