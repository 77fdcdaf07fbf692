# Two nodes, on 127.0.0.1:8081 and 127.0.0.1:8082, for a proxy to balance. From this folder:
#
#   export POSTGRES_PASSWORD=$(openssl rand -hex 16)    # keep it: the database remembers the first one
#   docker compose run --rm node1 user create admin --role admin
#   docker compose up -d
#
# Creating the user first keeps the password out of the logs.
# Set TRUSTED_PROXIES to the proxy's address as the containers see it.

name: sluicegate

x-node: &node
  build: ..
  environment:
    SLUICEGATE_DATABASE_URL: postgres://sluicegate:${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD}@postgres/sluicegate
    SLUICEGATE_REDIS_URL: redis://redis
    SLUICEGATE_TRUSTED_PROXIES: ${TRUSTED_PROXIES:-127.0.0.1}
    SLUICEGATE_LOG_FORMAT: json
  depends_on:
    postgres:
      condition: service_healthy
    redis:
      condition: service_started
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  ulimits:
    nofile: 16384
  # The server drains for up to 25 seconds.
  stop_grace_period: 35s
  restart: unless-stopped

services:
  node1:
    <<: *node
    ports: ["127.0.0.1:8081:8080"]

  node2:
    <<: *node
    ports: ["127.0.0.1:8082:8080"]

  postgres:
    image: postgres:17
    environment:
      POSTGRES_USER: sluicegate
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD}
    volumes: ["postgres:/var/lib/postgresql/data"]
    healthcheck:
      # Over TCP, because the server that sets up a new database listens on its socket only.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, sluicegate]
      interval: 2s
      retries: 30
    restart: unless-stopped

  redis:
    image: redis:8
    command: [redis-server, --save, "", --maxmemory, 256mb, --maxmemory-policy, volatile-lru]
    restart: unless-stopped

volumes:
  postgres:
