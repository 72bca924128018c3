FROM python:3.11-slim

ENV PIP_NO_CACHE_DIR=1 PIP_DISABLE_PIP_VERSION_CHECK=1 PYTHONUNBUFFERED=1 SSND_HOME=/data
# The search is compiled for the processor that runs it, on first use. On the volume, that outlasts the container.
ENV NUMBA_CACHE_DIR=/data/compiled

# The libraries come first, so that a change to ssnd does not install them again. Dask is among them, so that one
# image serves as dashboard, scheduler and worker.
WORKDIR /build
COPY requirements.txt requirements-dev.txt ./
RUN pip install --requirement requirements.txt --constraint requirements-dev.txt distributed
COPY . .
RUN pip install --no-deps .

RUN useradd --create-home --uid 1000 ssnd && install --directory --owner ssnd /data
USER 1000
WORKDIR /home/ssnd
VOLUME /data
EXPOSE 8501

HEALTHCHECK --interval=30s --timeout=10s --start-period=30s CMD ["python", "-m", "ssnd.cli.health", "8501"]
CMD ["ssnd", "app", "--host", "0.0.0.0", "--port", "8501"]
