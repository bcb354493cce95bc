# REGION=./utrecht POSTGRES_PASSWORD=... docker compose up
services:
  moveup:
    build: .
    init: true
    restart: unless-stopped
    depends_on:
      db: {condition: service_healthy}
    environment:
      MOVEUP_DB: postgresql://moveup@db/moveup
      PGPASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD}
      MOVEUP_OIDC_SECRET: ${MOVEUP_OIDC_SECRET:-}
      MOVEUP_WEBHOOK_SECRET: ${MOVEUP_WEBHOOK_SECRET:-}
    ports: ["127.0.0.1:8000:8000"]
    volumes: ["${REGION:?set REGION to the folder of a region}:/region:ro"]
  db:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: moveup
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD}
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1, --username=moveup]
      interval: 5s
      retries: 12
    volumes: ["postgres:/var/lib/postgresql/data"]
volumes:
  postgres:
