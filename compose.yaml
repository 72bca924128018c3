# docker compose up --build
# SSND_SCHEDULER=tcp://scheduler:8786 docker compose --profile cluster up --build

x-ssnd: &ssnd
  build: .
  init: true  # reaps solver processes whose parent was killed
  restart: unless-stopped

services:
  app:
    <<: *ssnd
    ports:
      - "${SSND_BIND:-127.0.0.1}:8501:8501"
    environment:
      SSND_PASSWORD: ${SSND_PASSWORD:-}
      SSND_BASE_PATH: ${SSND_BASE_PATH:-}
      SSND_SCHEDULER: ${SSND_SCHEDULER:-}
    volumes:
      - store:/data

  # Whoever reaches a Dask scheduler can run code on its workers, so its port is not published.
  scheduler:
    <<: *ssnd
    profiles: [cluster]
    command: [dask, scheduler, --no-dashboard]
    healthcheck:
      disable: true

  worker:
    <<: *ssnd
    profiles: [cluster]
    command: [dask, worker, "tcp://scheduler:8786", --nthreads, "1", --no-dashboard]
    depends_on: [scheduler]
    deploy:
      replicas: 2
    healthcheck:
      disable: true

volumes:
  store:
