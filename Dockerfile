# tests/deployment/test_image.py replays these steps without Docker, so keep them plain.
FROM python:3.11.15-slim-bookworm AS build
WORKDIR /opt/source
COPY requirements.txt ./
# The libraries' own tests, debugging scripts and Jupyter extensions are large and never used.
RUN python3 -m venv /opt/epidash \
 && /opt/epidash/bin/pip install --no-cache-dir --no-compile --only-binary :all: -r requirements.txt \
 && find /opt/epidash -depth \( -name tests -o -name '*.js.map' -o -name '*.dev.js' \
      -o -name jupyter -o -name labextension -o -name widgetbundle.js \) -exec rm -r {} +
COPY pyproject.toml README.md LICENSE ./
COPY assets assets
COPY data data
COPY epidash epidash
# Compiled now, because a read-only container cannot keep what it compiles.
RUN /opt/epidash/bin/pip install --no-cache-dir --no-compile --no-deps . \
 && /opt/epidash/bin/pip uninstall --yes pip \
 && /opt/epidash/bin/python -m compileall -q -j 0 /opt/epidash/lib

FROM python:3.11.15-slim-bookworm
COPY --from=build /opt/epidash /opt/epidash
# Celery takes a user whose group has no entry for root.
RUN echo 'epidash:x:10001:' >> /etc/group \
 && echo 'epidash:x:10001:10001::/var/cache/epidash:/usr/sbin/nologin' >> /etc/passwd \
 && install -d -m 700 -o 10001 -g 10001 /var/cache/epidash
# All that is ever written goes to this one volume.
VOLUME /var/cache/epidash
ENV PATH=/opt/epidash/bin:$PATH \
    EPIDASH_CACHE_DIR=/var/cache/epidash \
    HOME=/var/cache/epidash \
    TMPDIR=/var/cache/epidash
USER 10001:10001
EXPOSE 8050
HEALTHCHECK --interval=30s --timeout=10s --start-period=60s \
  CMD ["python", "-c", "import http.client as h; c = h.HTTPConnection('127.0.0.1', 8050); c.request('GET', '/healthz'); assert c.getresponse().status == 200"]
CMD ["epidash", "serve", "--host", "0.0.0.0"]
