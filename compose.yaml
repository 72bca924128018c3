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
      FORWARDED_ALLOW_IPS: ${FORWARDED_ALLOW_IPS:-127.0.0.1}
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
    # Dask's own limit is one thread's share of the machine, which a large case soon outgrows on a host with many cores.
    command:
      [dask, worker, "tcp://scheduler:8786", --nthreads, "1", --memory-limit, "${SSND_WORKER_MEMORY:-4GB}", --no-dashboard]
    environment:
      DASK_DISTRIBUTED__WORKER__MEMORY__PAUSE: "False"  # a worker keeps no data, so a pause would free nothing
    volumes:
      - compiled:/data  # NUMBA_CACHE_DIR lies there, so one worker compiles for all
    depends_on: [scheduler]
    deploy:
      replicas: 2
    healthcheck:
      disable: true

volumes:
  store:
  compiled:
