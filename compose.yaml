# One container, reachable from this machine only: docker compose up --build
services:
  web:
    build: .
    image: epidash
    ports:
      - 127.0.0.1:8050:8050
    environment:
      EPIDASH_PASSWORD: ${EPIDASH_PASSWORD:-}
      EPIDASH_URL_PREFIX: ${EPIDASH_URL_PREFIX:-}
      EPIDASH_MAX_JOB_MEMORY_MB: ${EPIDASH_MAX_JOB_MEMORY_MB:-}
    mem_limit: ${MEMORY_LIMIT:-8g}
    volumes:
      - cache:/var/cache/epidash
    read_only: true
    init: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    restart: unless-stopped

volumes:
  cache:
