FROM python:3.12-slim AS build
COPY . /source
RUN python -m venv /opt/toneweb && /opt/toneweb/bin/pip install --no-cache-dir "/source[postgres,s3]"

FROM python:3.12-slim
COPY --from=build /opt/toneweb /opt/toneweb
RUN useradd --create-home --uid 1000 toneweb && install -d -o toneweb -m 700 /data
# The cache holds compiled code, which then outlasts the container.
ENV PATH=/opt/toneweb/bin:$PATH TONEWEB_DATA=/data XDG_CACHE_HOME=/data/cache
USER toneweb
VOLUME /data
EXPOSE 8000
ENTRYPOINT ["toneweb"]
CMD ["serve", "--host", "0.0.0.0"]
