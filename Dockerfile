FROM python:3.12-slim AS build
COPY . /source
RUN python -m venv /opt/moveup \
    && /opt/moveup/bin/pip install --no-cache-dir --constraint /source/constraints.txt /source

FROM python:3.12-slim
# The wheel of osmium links to libexpat.
RUN apt-get update && apt-get install -y --no-install-recommends libexpat1 \
    && rm -rf /var/lib/apt/lists/*
COPY --from=build /opt/moveup /opt/moveup
RUN useradd --system --uid 10001 --home-dir /data --create-home moveup
ENV PATH=/opt/moveup/bin:$PATH MOVEUP_DB=/data/moveup.db NUMBA_CACHE_DIR=/data/.numba
USER 10001
WORKDIR /data
VOLUME /data
EXPOSE 8000
HEALTHCHECK --interval=10s --timeout=5s --start-period=2m \
    CMD ["python", "-c", "import http.client as h; c = h.HTTPConnection('127.0.0.1', 8000); c.request('GET', '/readyz'); exit(c.getresponse().status != 200)"]
ENTRYPOINT ["moveup"]
CMD ["serve", "/region", "--host", "0.0.0.0", "--port", "8000"]
