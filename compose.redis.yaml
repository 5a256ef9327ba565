# Adds Redis and a worker: docker compose -f compose.yaml -f compose.redis.yaml up --build
services:
  web:
    environment:
      EPIDASH_REDIS_URL: redis://redis:6379/0
    depends_on:
      redis:
        condition: service_healthy

  worker:
    build: .
    command: [epidash, worker]
    environment:
      EPIDASH_REDIS_URL: redis://redis:6379/0
      EPIDASH_MAX_JOB_MEMORY_MB: ${EPIDASH_MAX_JOB_MEMORY_MB:-}
    mem_limit: ${MEMORY_LIMIT:-8g}
    depends_on:
      redis:
        condition: service_healthy
    # The image's check asks for a page. A worker has none, and is well if it reaches Redis.
    healthcheck:
      test: [CMD, python, -c, "from epidash.web.store import store; store('cache').read('health')"]
      interval: 30s
      timeout: 20s
      start_period: 60s
    read_only: true
    init: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    restart: unless-stopped

  redis:
    image: redis:7.2-alpine
    # No snapshots: they would keep case data on disk beyond its expiry.
    # Its own limit holds all uploads and results, and makes it refuse more rather than be killed.
    command: [redis-server, --save, "", --maxmemory, 5gb]
    mem_limit: 6g
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 5s
    user: redis
    read_only: true
    cap_drop: [ALL]
    restart: unless-stopped
