FROM python:3.14-slim-bookworm AS base

# Numba uses compiled code only on the processor that it was compiled for. Naming one here keeps
# the image's copy valid on every host.
ENV NUMBA_CPU_NAME=generic \
    NUMBA_CPU_FEATURES="" \
    ROUTESTREAM_CACHE_DIR=/opt/routestream/kernels \
    PATH=/opt/routestream/bin:$PATH

FROM base AS build
WORKDIR /source
COPY pyproject.toml README.md LICENSE ./
COPY schemas schemas
COPY solver solver
COPY service service
RUN python -m venv /opt/routestream \
    && pip install --quiet --no-cache-dir --disable-pip-version-check . \
    && pip uninstall --quiet --yes pip \
    && python -c "import routestream_solver; routestream_solver.compile_kernels(print)" \
    && chmod -R a+rX /opt/routestream \
    && install -d -o 10001 -g 10001 /volume/data

FROM base
COPY --from=build /opt/routestream /opt/routestream
COPY --from=build --chown=10001:10001 /volume/data /data
USER 10001:10001
ENV ROUTESTREAM_HOST=0.0.0.0 \
    ROUTESTREAM_DATA_DIR=/data \
    SQLITE_TMPDIR=/data
EXPOSE 8080
HEALTHCHECK --interval=10s --start-period=30s \
    CMD ["python", "-c", "import urllib.request as web; web.urlopen('http://127.0.0.1:8080/readyz', timeout=5)"]
ENTRYPOINT ["routestream"]
CMD ["serve"]
