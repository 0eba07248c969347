# Two targets, cpu (the default) and cuda. All logic is in container/, whose steps CI runs.
FROM python:3.11-slim-bookworm AS base
RUN useradd --create-home --uid 1000 solver && install -d -o solver /results
WORKDIR /app
COPY pyproject.toml README.md LICENSE source/
COPY gpu_subsetsum source/gpu_subsetsum
COPY kernels source/kernels
COPY benchmarks benchmarks
COPY container container
ARG COMMIT=unknown
ENV GPU_SUBSETSUM_COMMIT=$COMMIT
ENTRYPOINT ["sh", "/app/container/entrypoint.sh"]

# The wheels bring cuFFT and the compiler, so the host needs only its driver.
FROM base AS cuda
RUN sh container/install.sh cuda
ENV NVIDIA_DRIVER_CAPABILITIES=compute,utility
USER solver
WORKDIR /results

FROM base AS cpu
RUN sh container/install.sh cpu
USER solver
WORKDIR /results
