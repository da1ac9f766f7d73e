# Needs SECRET_KEY and POSTGRES_PASSWORD in .env: see docs/deployment.md.
name: salesplan

x-app: &app
  build: .
  init: true
  restart: unless-stopped
  environment:
    DATABASE_URL: postgresql://salesplan:${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}@postgres:5432/salesplan
    REDIS_URL: redis://redis:6379/0
    SECRET_KEY: ${SECRET_KEY:?Set SECRET_KEY in .env}
    ALLOWED_HOSTS: ${ALLOWED_HOSTS:-}
    SALESPLAN_HTTPS: ${SALESPLAN_HTTPS:-0}
    SALESPLAN_MAIL_URL: ${SALESPLAN_MAIL_URL:-}
    SALESPLAN_MAIL_FROM: ${SALESPLAN_MAIL_FROM:-}
    SALESPLAN_TIME_ZONE: ${SALESPLAN_TIME_ZONE:-UTC}

services:
  web:
    <<: *app
    command: [salesplan, serve, --host, 0.0.0.0, --port, "8000"]
    ports:
      - ${SALESPLAN_LISTEN:-127.0.0.1:8000}:8000
    depends_on:
      postgres: {condition: service_healthy}
      redis: {condition: service_healthy}
    healthcheck:
      test: [CMD, python, -c, "import urllib.request; urllib.request.urlopen('http://127.0.0.1:8000/health/pages/', timeout=5)"]
      interval: 10s
      timeout: 10s
      retries: 3
      start_period: 60s

  worker:
    <<: *app
    command: [salesplan, worker]
    depends_on:
      web: {condition: service_healthy}  # which migrates the database
    healthcheck:
      test: [CMD-SHELL, "celery -A salesplan_site.celery inspect ping --timeout 5 -d celery@$$(hostname)"]
      interval: 60s
      timeout: 30s
      retries: 3
      start_period: 60s

  postgres:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: salesplan
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, salesplan]
      interval: 5s
      timeout: 5s
      retries: 12

  redis:
    image: redis:7
    restart: unless-stopped
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 5s
      timeout: 5s
      retries: 12

volumes:
  database:
