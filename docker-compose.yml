# Put MLR_SECRET_KEY, POSTGRES_PASSWORD and any other setting in .env: see docs/operations.md.
name: mlr-portal

x-portal: &portal
  build: .
  init: true
  restart: unless-stopped
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  env_file: .env
  environment:
    DATABASE_URL: postgres://portal:${POSTGRES_PASSWORD:?Set it in .env}@postgres/portal
    REDIS_URL: redis://redis:6379/0
    MLR_SECRET_KEY: ${MLR_SECRET_KEY:?Set it in .env}
    MLR_BASE_URL: ${MLR_BASE_URL:-http://localhost:8000}
    MLR_CLAMD_URL: ${MLR_CLAMD_URL-tcp://clamav:3310}
    MLR_ALIVE_FILE: /tmp/alive
  volumes: ["data:/data"]
  depends_on:
    migrate: {condition: service_completed_successfully}
    redis: {condition: service_healthy}
  # Workers and beat touch this file for as long as they reach Redis.
  healthcheck:
    test: [CMD-SHELL, 'find "$$MLR_ALIVE_FILE" -mmin -1 | grep -q .']
    interval: 30s
    start_period: 30s

services:
  migrate:
    <<: *portal
    command: [mlr-portal, migrate, --no-input]
    restart: "no"
    depends_on:
      postgres: {condition: service_healthy}
    healthcheck: {disable: true}

  web:
    <<: *portal
    command: [mlr-portal, serve, --host, 0.0.0.0, --port, "8000", --processes, "2"]
    # Loopback only: your proxy ends TLS and forwards here.
    ports: ["127.0.0.1:8000:8000"]
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/readyz')"]
      interval: 15s
      timeout: 15s
      start_period: 30s

  filings:
    <<: *portal
    command: [celery, -A, portal.celery, worker, --queues, filings, --concurrency, "2",
              --time-limit, "3600", --max-memory-per-child, "600000"]
    stop_grace_period: 1m
    # When the cores are full, pages come first. Niceness does not reach across containers.
    cpu_shares: 16

  # Kept free for the PDFs that someone is waiting for.
  awaited:
    <<: *portal
    command: [celery, -A, portal.celery, worker, --queues, awaited, --concurrency, "1",
              --time-limit, "3600", --max-memory-per-child, "600000"]
    stop_grace_period: 1m

  analyses:
    <<: *portal
    command: [celery, -A, portal.celery, worker, --queues, analyses, --concurrency, "1",
              --max-memory-per-child, "600000"]
    cpu_shares: 16

  beat:
    <<: *portal
    command: [celery, -A, portal.celery, beat]

  postgres:
    image: postgres:17
    restart: unless-stopped
    shm_size: 256mb
    environment:
      POSTGRES_USER: portal
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set it in .env}
    volumes: ["postgres:/var/lib/postgresql/data"]
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, portal]
      interval: 5s
      retries: 12

  # Redis keeps nothing: every job is a row in PostgreSQL.
  redis:
    image: redis:7
    restart: unless-stopped
    command: [redis-server, --save, "", --appendonly, "no"]
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 5s
      retries: 12

  # It fetches its own signatures. Nothing depends on it: while it is down, uploads wait.
  clamav:
    image: clamav/clamav:1.4
    restart: unless-stopped
    volumes: ["clamav:/var/lib/clamav"]
    healthcheck:
      test: [CMD, clamdcheck.sh]
      interval: 30s
      start_period: 6m

volumes:
  clamav:
  data:
  postgres:
