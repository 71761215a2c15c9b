FROM python:3.13-slim AS build
WORKDIR /source
COPY . .
RUN python -m venv /opt/cracktrack \
    && /opt/cracktrack/bin/pip install --no-cache-dir --constraint constraints.txt .

FROM python:3.13-slim
# Debian drops a package's old versions, so a pin would soon stop the build.
# hadolint ignore=DL3008
RUN apt-get update \
    && apt-get install --yes --no-install-recommends tini \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --uid 10001 --user-group --create-home cracktrack \
    && install -d -o cracktrack -g cracktrack /data /scratch
COPY --from=build /opt/cracktrack /opt/cracktrack
COPY deploy/healthcheck.py /opt/cracktrack/

# Beyond loopback the service starts only with API keys: give it CRACKTRACK_ADMIN_KEY when you run
# it, or make one in the volume first with `keys create`. The metrics port is a worker's.
ENV PATH=/opt/cracktrack/bin:$PATH \
    TMPDIR=/scratch \
    CRACKTRACK_HOST=0.0.0.0 \
    CRACKTRACK_PORT=8000 \
    CRACKTRACK_METRICS_PORT=8001 \
    CRACKTRACK_DATABASE=sqlite:////data/cracktrack.db
# By number, so that Kubernetes can tell that it is not root.
USER 10001:10001
WORKDIR /data
# As a volume, the scratch file stays on a disk when the root is read-only and /tmp is in memory.
VOLUME ["/data", "/scratch"]
EXPOSE 8000 8001

HEALTHCHECK --interval=15s --timeout=10s --start-period=60s \
    CMD ["python", "/opt/cracktrack/healthcheck.py"]

# As process 1, Python would not notice a SIGTERM that came before its handlers were in place.
ENTRYPOINT ["tini", "--", "cracktrack"]
CMD ["serve"]
