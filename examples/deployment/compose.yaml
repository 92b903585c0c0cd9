# POSTGRES_PASSWORD=... docker compose up --build
# The UI is then at http://127.0.0.1:3000, and the workspace in ./workspace.
name: feedin

x-feedin: &feedin
  build:
    context: ../..
    dockerfile: examples/deployment/Dockerfile
  environment:
    DAGSTER_POSTGRES_URL: postgresql://feedin:${POSTGRES_PASSWORD:?}@postgres:5432/dagster
    FEEDIN_ALERT_URLS: ${FEEDIN_ALERT_URLS:-}
  volumes:
    - ./workspace:/var/lib/feedin/workspace
  depends_on:
    postgres:
      condition: service_healthy
  restart: unless-stopped

services:
  postgres:
    image: postgres:15
    environment:
      POSTGRES_USER: feedin
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?}
      POSTGRES_DB: dagster
    volumes:
      - history:/var/lib/postgresql/data
    healthcheck:
      test: pg_isready --host 127.0.0.1 --username feedin --dbname dagster
      interval: 5s
    restart: unless-stopped

  webserver:
    <<: *feedin
    command: dagster-webserver --host 0.0.0.0 --port 3000
    # The UI has no login, so it is open to this machine alone.
    ports:
      - 127.0.0.1:3000:3000

  daemon:
    <<: *feedin
    command: dagster-daemon run

volumes:
  history:
