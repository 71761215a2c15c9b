FROM python:3.13-slim AS build
WORKDIR /source
COPY . .
RUN python -m venv /opt/cracktrack \
    && /opt/cracktrack/bin/pip install --no-cache-dir --constraint constraints.txt .

FROM python:3.13-slim
RUN useradd --uid 10001 --user-group --create-home cracktrack \
    && install -d -o cracktrack -g cracktrack /data
COPY --from=build /opt/cracktrack /opt/cracktrack

# Beyond loopback the service starts only with API keys: give it CRACKTRACK_ADMIN_KEY when you run
# it, or make one in the volume first with `keys create`.
ENV PATH=/opt/cracktrack/bin:$PATH \
    CRACKTRACK_HOST=0.0.0.0 \
    CRACKTRACK_PORT=8000 \
    CRACKTRACK_DATABASE=sqlite:////data/cracktrack.db
# By number, so that Kubernetes can tell that it is not root.
USER 10001:10001
WORKDIR /data
VOLUME /data
EXPOSE 8000

# http.client, unlike urllib, takes no notice of proxy variables.
HEALTHCHECK --interval=15s --timeout=5s --start-period=30s CMD ["python", "-c", \
    "import http.client, os; \
    probe = http.client.HTTPConnection('127.0.0.1', int(os.environ['CRACKTRACK_PORT'])); \
    probe.request('GET', '/readyz'); \
    raise SystemExit(probe.getresponse().status != 200)"]

ENTRYPOINT ["cracktrack"]
CMD ["serve"]
